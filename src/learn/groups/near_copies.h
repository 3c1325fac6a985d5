/* Rows that are all but the same, such as a photograph and its resized or brightened copy. */
#ifndef PSBC_LEARN_GROUPS_NEAR_COPIES_H
#define PSBC_LEARN_GROUPS_NEAR_COPIES_H

#include "base/options/options.h"
#include "model/subset.h"

/* Sets partners[row] to the first other row that it nearly copies. Unless it `finds_all`, it leaves
 * them alone where they are too few to sway a figure. */
psbc_status find_near_copies(struct subset subset, const psbc_options *options, bool finds_all,
                             uint32_t *partners);

#endif
