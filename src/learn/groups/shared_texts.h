/* Rows that differ, but have the same free text: one title on several platforms, or one message
 * sent to many people. */
#ifndef PSBC_LEARN_GROUPS_SHARED_TEXTS_H
#define PSBC_LEARN_GROUPS_SHARED_TEXTS_H

#include "base/options/options.h"
#include "model/subset.h"

/* Sets partners[row] to the first such row. It leaves them alone where most texts recur, since new
 * rows will then have known texts too. */
psbc_status find_shared_texts(struct subset subset, const psbc_options *options,
                              uint32_t *partners);

#endif
