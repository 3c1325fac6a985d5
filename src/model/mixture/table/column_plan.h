/* Decides from the training rows how each column of a table is embedded: by a curve, and with which
 * knots, or in a bag. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_COLUMN_PLAN_H
#define PSBC_MODEL_MIXTURE_TABLE_COLUMN_PLAN_H

#include "model/bags.h"
#include "model/mixture/table/curves.h"

/* The fixed tensors of the curves and the bags. Free `memory`, even after a failure. */
struct column_plan {
    struct fitted_sizes sizes;
    struct curve *curves;
    float *knots, *masses;
    struct bag *bags;
    void *memory;
};

psbc_status plan_columns(const struct network_config *config, struct subset subset,
                         struct column_plan *plan);
/* What the sizes come to at most, if no column is rough. For sparse rows it is a guess. */
struct fitted_sizes most_planned_sizes(const struct network_config *config, const psbc_data *data);

#endif
