/* Rounds of pilots: single networks that are each trained on most of the rows, and judged on the
 * rest. Every round has the same splits, so their logits can be compared and blended. */
#ifndef PSBC_LEARN_SEARCH_PILOT_ROUNDS_H
#define PSBC_LEARN_SEARCH_PILOT_ROUNDS_H

#include "learn/search/linear_trials.h"

/* What one round came to. */
struct pilot_round {
    double decay, temperature;
    /* The linear path's share, the temperature of the blend, and how that did. With no path, the
     * share is 0 and the temperature 1. */
    double share, blend_temperature, loss, accuracy;
    float *logits; /* [held][classes] of the blend, calibrated */
    struct committee pilots;
};

struct pilot_rounds {
    /* The caller sets these three, and zeroes the rest. */
    struct plan *plan;
    struct decay_pilots range;
    bool evens_batches;

    bool is_straight; /* whether the next round has straight curves */
    double *class_factors;
    struct trial trials[MOST_PILOTS];
    struct subset held; /* every pilot's, one after another */
    struct linear_trials linear;
};

/* Makes the splits of `whole`, which is the final fit. */
psbc_status pilot_rounds_begin(struct pilot_rounds *self, const struct fit *whole);
/* Replaces what `result` held. A decay of 0 leaves the given one, and a share of NaN is chosen. */
psbc_status pilot_rounds_run(struct pilot_rounds *self, double decay, double share,
                             struct pilot_round *result);
/* Moves the round's logits that part of the way to `other`, and scores them again. */
void round_blend(const struct pilot_rounds *self, const float *other, double part,
                 struct pilot_round *result);
void round_clear(struct pilot_round *result);
void pilot_rounds_clear(struct pilot_rounds *self);

#endif
