/* Which fold of a cross-validation each row is in. */
#ifndef PSBC_LEARN_ASSESS_FOLDS_H
#define PSBC_LEARN_ASSESS_FOLDS_H

#include "base/random.h"
#include "data/data.h"

/* Each fills fold_of[data rows]. The first gives every fold its part of each class. */
psbc_status folds_by_class(const psbc_data *data, size_t folds, struct random random,
                           size_t *fold_of);
/* Rows with the same text in groups[data rows] are in one fold. */
psbc_status folds_by_group(const psbc_data *data, const char *const *groups, size_t folds,
                           struct random random, size_t *fold_of);
/* Runs of consecutive rows. */
void folds_in_order(const psbc_data *data, size_t folds, size_t *fold_of);

#endif
