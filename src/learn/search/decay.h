/* Lets the training rows choose the weight decay, and what the committee is made of.
 *
 * The temperature that calibrates a round of pilots tells which way to go, with far less noise than
 * their loss: below 1 they are too cautious and can take less decay, and well above 1 they have
 * overfitted. Less decay takes longer, so a noisy table is also done soon. */
#ifndef PSBC_LEARN_SEARCH_DECAY_H
#define PSBC_LEARN_SEARCH_DECAY_H

#include "learn/search/pilot_rounds.h"

struct decay_result {
    struct pilot_round best; /* its pilots are gone unless they can serve as the model */
    size_t held_rows;        /* 0 if they are not to calibrate the model */
    size_t straight_members; /* the committee's last */
    double straight_temperature;
};

/* Sets the plan's decay, if that is "auto" at the winning point of any search, and fits any linear
 * path. `result` starts as all zeros, and its round is to be cleared even after a failure. */
psbc_status choose_decay(struct plan *plan, struct decay_result *result);
/* Gives the fitted members the pilots' temperature and held-out accuracy. */
void calibrate_by_pilots(const struct decay_result *result, const struct committee *committee);

#endif
