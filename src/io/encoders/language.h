/* Tells when an encoder of English is given much text that is not. */
#ifndef PSBC_IO_ENCODERS_LANGUAGE_H
#define PSBC_IO_ENCODERS_LANGUAGE_H

#include "base/options/options.h"
#include "data/data.h"

/* Gives at most one notice, and returns whether it did. The data need have no text or encoder. */
bool notice_other_language(const psbc_data *data, const psbc_options *options);

#endif
