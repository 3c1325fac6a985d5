/* All that the readers need to know of a model, beside its classes. */
#ifndef PSBC_LEARN_ENSEMBLE_MODEL_SCHEMA_H
#define PSBC_LEARN_ENSEMBLE_MODEL_SCHEMA_H

#include "data/survey.h"

const struct schema *model_schema(const psbc_model *model);
/* For new rows that come in parts. */
struct comparison model_comparison(const psbc_model *model);

#endif
