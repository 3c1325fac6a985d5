/* Which fold of a cross-validation each row is in. */
#ifndef PSBC_LEARN_ASSESS_FOLDS_H
#define PSBC_LEARN_ASSESS_FOLDS_H

#include "data/data.h"
#include "model/settings.h"

struct fold_plan {
    psbc_data *data;      /* it gets the groups that each fold's own splits are to keep */
    const uint32_t *rows; /* in the order of the file; no others have any weight */
    size_t count;
    const char *const *names; /* [data rows] of the groups that the caller gave, or NULL */
    bool in_order;            /* the rows are cut into one more run than there are folds */
    const struct settings *settings;
    const psbc_options *options;
    uint32_t *groups, *fold_of; /* [data rows], to be filled */
};

psbc_status assign_folds(const struct fold_plan *plan);

#endif
