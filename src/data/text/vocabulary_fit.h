/* Chooses a vocabulary from a column's training texts. */
#ifndef PSBC_DATA_TEXT_VOCABULARY_FIT_H
#define PSBC_DATA_TEXT_VOCABULARY_FIT_H

#include "data/text/vocabulary.h"

/* From the distinct texts of so many rows. It `is_dense` for a model that pays for every feature in
 * every row. */
psbc_status vocabulary_fit(const struct dictionary *texts, size_t rows, bool is_dense,
                           struct vocabulary **vocabulary);

#endif
