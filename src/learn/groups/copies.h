/* Rows that are copies of one another. */
#ifndef PSBC_LEARN_GROUPS_COPIES_H
#define PSBC_LEARN_GROUPS_COPIES_H

#include "base/options/options.h"
#include "model/subset.h"

/* Sets partners[row] to the first such row, for each copy, and says how many there are. */
psbc_status find_copies(struct subset subset, const psbc_options *options, uint32_t *partners);

#endif
