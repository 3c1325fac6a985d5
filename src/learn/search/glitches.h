/* A reading such as -9999 would stretch its channel's range, and squash every other value in it. */
#ifndef PSBC_LEARN_SEARCH_GLITCHES_H
#define PSBC_LEARN_SEARCH_GLITCHES_H

#include "base/options/options.h"
#include "model/subset.h"

/* If images or series of that shape have glitches, says so, and makes `tamed` a copy of the data's
 * values with each clipped to just beyond the others. Otherwise it is NULL. The caller frees it.
 * The subset's rows come class after class. */
psbc_status tame_glitches(struct subset subset, struct shape shape, const psbc_options *options,
                          void **tamed);

#endif
