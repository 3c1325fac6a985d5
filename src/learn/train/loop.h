/* The one training loop, for every kind of network.
 *
 * A cohort's fits take the same rows in the same order, so each minibatch is fetched and scaled
 * once for them all. Each ends with the weights that it would have had alone. */
#ifndef PSBC_LEARN_TRAIN_LOOP_H
#define PSBC_LEARN_TRAIN_LOOP_H

#include "learn/train/trainer.h"

enum { MAX_SHARED_FITS = 16 };

/* Whether fits with these settings gain from being in a cohort. */
bool can_share_batches(const struct network_config *config);
/* Whether a cohort's fits may differ in this option. In all else they must be alike. */
bool may_differ_in_shared_batches(enum option_id option);

/* Set each trainer's `fit` and `member`, and zero the rest. One that diverges is marked so, and the
 * others go on. */
psbc_status train_networks(struct trainer *trainers, size_t count);
/* A cohort of one, for which diverging is a failure. */
psbc_status train_network(const struct fit *fit, struct member *member);

#endif
