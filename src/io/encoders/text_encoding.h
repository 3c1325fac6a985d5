/* Adds an encoder's vector of each text to the sparse rows, after that text's n-grams. */
#ifndef PSBC_IO_ENCODERS_TEXT_ENCODING_H
#define PSBC_IO_ENCODERS_TEXT_ENCODING_H

#include "data/data.h"
#include "data/source/request.h"

/* Whether the data has text, and the request's model has an encoder, or its options ask for one. */
bool wants_text_encoding(const struct read_request *request, const psbc_data *data);
/* For rows as ingest left them, which the data owns. Without a model, the schema gains the encoder
 * and its features. It does nothing unless the request wants it. */
psbc_status encode_texts(const struct read_request *request, psbc_data *data);

#endif
