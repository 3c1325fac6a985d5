/* A trained network's outputs for some rows, on several threads. */
#ifndef PSBC_LEARN_TRAIN_LOGITS_H
#define PSBC_LEARN_TRAIN_LOGITS_H

#include "learn/train/augment.h"

/* Fills logits[rows][outputs], which may be NULL after a failed allocation. Images take the move
 * first, unless that is NULL. */
psbc_status subset_logits(const struct network *network, struct subset subset,
                          const struct move *move, size_t threads, float *logits);

#endif
