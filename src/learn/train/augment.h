/* Which move each training row takes. */
#ifndef PSBC_LEARN_TRAIN_AUGMENT_H
#define PSBC_LEARN_TRAIN_AUGMENT_H

#include "model/moves.h"
#include "model/network.h"

/* One of the moves that the settings allow. */
struct move random_move(const struct network_config *config, struct random *random);

#endif
