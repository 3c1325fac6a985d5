/* Chooses how a table's linear path is fitted, on the splits that its pilots have. Ridge regression
 * is exact however alike the columns are, as in a spectrum. Dual ascent takes bags too, and can
 * ignore the rows that are far from any border. */
#ifndef PSBC_LEARN_SEARCH_LINEAR_TRIALS_H
#define PSBC_LEARN_SEARCH_LINEAR_TRIALS_H

#include "learn/search/trials.h"
#include "learn/solve/dual_ascent.h"

struct linear_trials {
    /* The caller sets these five, and zeroes the rest. */
    struct plan *plan;
    const struct trial *pilots;
    size_t count;
    struct subset held; /* every pilot's, one after another */
    const double *class_factors;

    float *logits; /* [held][classes] of the best, calibrated; NULL if there is to be no path */
    double loss, temperature;
    double penalty; /* of the best under dual ascent; 0 for ridge regression */
    double tried_penalty;
    float *tried_logits;
    struct network *fixed;
    struct dual_ascent ascents[MOST_PILOTS];
};

/* `whole` is the final fit of the networks, whose fixed tensors the plan's sibling has. */
psbc_status linear_trials_run(struct linear_trials *self, const struct fit *whole);
/* Fits the best to all the rows. */
psbc_status linear_trials_finish(struct linear_trials *self, const struct fit *whole,
                                 struct member *path);
void linear_trials_clear(struct linear_trials *self);

/* Fits any path of the model that the plan continues to the new rows too. */
psbc_status continue_linear_path(struct plan *plan, struct member *path);

#endif
