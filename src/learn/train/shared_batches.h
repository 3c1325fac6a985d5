/* Which fits can share their minibatches. Such fits take the same rows in the same order, so each
 * minibatch is fetched and scaled once for them all. Each ends with the weights that it would have
 * had alone. */
#ifndef PSBC_LEARN_TRAIN_SHARED_BATCHES_H
#define PSBC_LEARN_TRAIN_SHARED_BATCHES_H

#include "model/network.h"

enum { MAX_SHARED_FITS = 16 };

/* Whether fits of this configuration gain from it. */
bool can_share_batches(const struct network_config *config);
/* Whether they may differ in this option. In all else they must be alike. */
bool may_differ_in_shared_batches(enum option_id option);

#endif
