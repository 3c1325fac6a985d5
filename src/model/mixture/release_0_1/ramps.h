/* Chooses the ranges of a table's input species from the training rows. A feature with more than
 * two values gets one ramp over its bulk, and extra ones between neighbouring quantiles. */
#ifndef PSBC_MODEL_MIXTURE_RELEASE_0_1_RAMPS_H
#define PSBC_MODEL_MIXTURE_RELEASE_0_1_RAMPS_H

#include "model/subset.h"

/* Rises from 0 at `min` to 1 at `max`; `mean` is its mean over the rows. */
struct ramp {
    size_t feature;
    float min, max, mean;
    bool is_extra;
};

struct ramp_list {
    struct ramp *items; /* the caller frees them, even after a failure */
    size_t count, capacity, extra_count;
};

/* Adds to a list of all zeros, with at most `thresholds` extra ramps for a feature. */
psbc_status ramps_choose(struct subset subset, size_t thresholds, struct ramp_list *list);

#endif
