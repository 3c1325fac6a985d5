/* Parts rows into those that a fit learns from and those that judge it. Each class is parted alike,
 * and the rows of one of the data's groups stay together. */
#ifndef PSBC_LEARN_TRAIN_SPLIT_H
#define PSBC_LEARN_TRAIN_SPLIT_H

#include "base/random.h"
#include "learn/train/problem.h"

/* One of some folds, or with no folds a fraction, which is never all of a class. The same stream
 * gives the same folds. */
struct holdout {
    struct random random;
    size_t folds, fold;
    double fraction;
};

struct split {
    uint32_t *rows; /* the caller frees it */
    struct subset kept, held;
};

/* With fewer groups than folds, the later folds repeat the first ones. */
psbc_status split_rows(const struct problem *problem, struct subset subset, struct holdout holdout,
                       struct split *split);
/* All the folds at once: sets fold_of[data rows] for the subset's rows. */
psbc_status deal_folds(const struct problem *problem, struct subset subset, struct holdout holdout,
                       uint32_t *fold_of);

#endif
