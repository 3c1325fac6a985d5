/* The one training loop, for every kind of network.
 *
 * A cohort's fits take the same rows in the same order, so each minibatch is fetched and scaled
 * once for them all. Each ends with the weights that it would have had alone. */
#ifndef PSBC_LEARN_TRAIN_LOOP_H
#define PSBC_LEARN_TRAIN_LOOP_H

#include "learn/train/trainer.h"

enum { MAX_COHORT = 16 };

/* Whether fits with these settings gain from being in a cohort. */
bool cohort_suits(const struct settings *settings, size_t features);
/* Whether a cohort's fits may differ in this option. In all else they must be alike. */
bool cohort_may_vary(enum option_id option);

/* Set each trainer's `fit` and `member`, and zero the rest. One that diverges is marked so, and the
 * others go on. */
psbc_status fit_cohort(struct trainer *trainers, size_t count);
/* A cohort of one, for which diverging is a failure. */
psbc_status fit_member(const struct fit *fit, struct member *member);

#endif
