/* Tells free text from categories, and from IDs, hashes and the addresses of files. */
#ifndef PSBC_DATA_TEXT_FREE_TEXT_H
#define PSBC_DATA_TEXT_FREE_TEXT_H

#include "base/dictionary.h"

/* From a column's distinct cells, and counts[texts] of each. The column `is_varied` if they differ
 * too much to be categories. */
psbc_status find_free_text(const struct dictionary *texts, const uint32_t *counts, bool is_varied,
                           bool *is_text);

#endif
