/* The paper's normalisation (3.1): U0 = 1/2 + 1/2 (clamp((x - min) / (max - min)) - mean).
 * A constant feature scales to 0, and a missing value takes the mean. */
#ifndef PSBC_MODEL_SCALING_H
#define PSBC_MODEL_SCALING_H

#include "model/moments.h"
#include "model/network.h"

struct scaling {
    float *min, *max, *mean; /* tensors */
    struct affine affine;
};

/* Padded arrays for `count` features. */
struct affine affine_take(struct arena *arena, size_t count);
void scaling_build(struct scaling *scaling, struct network *network, struct arena *arena,
                   size_t count);
/* Fills one entry of the tensors, from the mean of the unscaled values. */
void scaling_set(struct scaling *scaling, size_t index, float min, float max, double mean);
/* Fills the tensors with an entry for each channel, where the features run through the channels in
 * turn. Each range is widened at both ends by `margin` times its size. */
void scaling_set_channels(struct scaling *scaling, const struct moments *moments, double margin);
/* Fills the tensors' first entries, one for each feature, and then the affine map. */
psbc_status scaling_fit(struct scaling *scaling, const struct moments *moments);
/* Derives the affine map from the tensors. */
psbc_status scaling_update_affine(struct scaling *scaling);

#endif
