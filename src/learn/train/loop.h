/* The training loop, for every kind of network: epochs of shuffled minibatches. */
#ifndef PSBC_LEARN_TRAIN_LOOP_H
#define PSBC_LEARN_TRAIN_LOOP_H

#include "learn/train/trainer.h"

/* Trains one network. Diverging is a failure. */
psbc_status train_network(const struct fit *fit, struct member *member);
/* Trains networks that share their minibatches (shared_batches.h). Set each trainer's `fit` and
 * `member`, and zero the rest. One that diverges is marked so, and the others go on. */
psbc_status train_networks(struct trainer *trainers, size_t count);

#endif
