/* Lets the training rows choose the weight decay. Pilots are trained on most of them, and judged on
 * the rest.
 *
 * The temperature that calibrates the pilots tells which way to go, with far less noise than their
 * loss: below 1 they are too cautious and can take less decay, and well above 1 they have
 * overfitted. Less decay takes longer, so a noisy table is also done soon. */
#ifndef PSBC_LEARN_SEARCH_DECAY_H
#define PSBC_LEARN_SEARCH_DECAY_H

#include "learn/search/plan.h"

/* What the pilots of one decay came to. */
struct decay_result {
    double decay, temperature;
    /* The linear path's share, the temperature of the blend, and how that did. With no path, the
     * share is 0 and the temperature 1. */
    double share, blend_temperature, loss, accuracy;
    size_t held_rows;        /* 0 if they are not to calibrate the model */
    struct committee pilots; /* empty unless they can serve as the model */
};

/* Sets the plan's decay, if that is "auto" at the winning point of any search, and fits the model's
 * linear path, if it is to have one. `best` starts as all
 * zeros, and its pilots are to be cleared even after a failure. */
psbc_status choose_decay(struct plan *plan, struct decay_result *best);
/* Gives the fitted members the pilots' temperature and held-out accuracy. */
void calibrate_by_pilots(const struct decay_result *best, const struct committee *committee);

#endif
