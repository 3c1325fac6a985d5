/* The same weights, for series of another length. */
#ifndef PSBC_LEARN_ENSEMBLE_RESIZE_H
#define PSBC_LEARN_ENSEMBLE_RESIZE_H

#include "data/schema.h"

/* As psbc_model_for_length(). `steps` has the new shape and any columns, and is given the rest of
 * the model's schema. */
psbc_status model_for_steps(const psbc_model *model, struct schema *steps, psbc_model **resized);

#endif
