/* The canonical basis: a partition of the features into blocks that share one value. */
#ifndef PSBC_MODEL_PAPER_BLOCKS_H
#define PSBC_MODEL_PAPER_BLOCKS_H

#include "model/network.h"

struct blocks {
    size_t features, count;
    int32_t *tile_of; /* [features]; NULL where the blocks are runs of features */
};

/* How many blocks option block_shape makes of an image, or 0 if the option is not set. */
psbc_status blocks_in_image(const char *block_shape, struct shape shape, size_t *count);
psbc_status blocks_build(struct blocks *blocks, const struct network_config *config,
                         struct arena *arena);
/* out[features] = factor values[block] + shift */
void blocks_expand(const struct blocks *blocks, const struct kernels *kernels, const float *values,
                   float factor, float shift, float *out);
/* out[count] += factor times each block's sum of values[features]. */
void blocks_reduce(const struct blocks *blocks, const struct kernels *kernels, const float *values,
                   float factor, float *out);

#endif
