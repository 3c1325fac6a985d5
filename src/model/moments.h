/* Each feature's range and sum over the training rows that have a value there. */
#ifndef PSBC_MODEL_MOMENTS_H
#define PSBC_MODEL_MOMENTS_H

#include "model/subset.h"

struct moments {
    size_t features, rows;
    double *sum;
    float *min, *max; /* both 0 for a feature that is always missing */
    uint32_t *present;
    void *memory; /* the caller frees it */
};

psbc_status moments_measure(struct subset subset, struct moments *moments);

#endif
