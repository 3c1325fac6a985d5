/* Takes many texts through an encoder, on several threads. */
#ifndef PSBC_IO_ENCODERS_TEXT_VECTORS_H
#define PSBC_IO_ENCODERS_TEXT_VECTORS_H

#include "data/source/request.h"
#include "pretrained/text_encoder.h"

/* Fills vectors[texts][the encoder's width]. */
psbc_status text_vectors_fill(const struct text_encoder *encoder,
                              const struct read_request *request, const struct dictionary *texts,
                              float *const *vectors);

#endif
