/* Chooses the augmentation by two pilots, which are short fits of a small network.
 *
 * The first sees the rows as they are. If it is as good on their mirror images, or on turned ones,
 * which it has never seen, then those moves do not change the class. The second sees shifted rows.
 * If it is not much worse than the first, then neither do shifts. */
#ifndef PSBC_LEARN_SEARCH_AUGMENTATION_H
#define PSBC_LEARN_SEARCH_AUGMENTATION_H

#include "learn/search/plan.h"

/* Sets those of shift, flip and rotate in the plan's settings that are still "auto". */
psbc_status choose_augmentation(struct plan *plan);

#endif
