/* psbc_data_notices(): rows that are unlike those that a model was trained on. */
#include "learn/ensemble/model.h"
#include "learn/ensemble/model_schema.h"

struct comparison model_comparison(const psbc_model *model) {
    return (struct comparison){model->schema, model->survey, .training_rows = model->rows};
}

void psbc_data_notices(const psbc_data *data, const psbc_model *model,
                       const psbc_options *options) {
    struct comparison comparison = model_comparison(model);
    comparison_add(&comparison, data, options);
    comparison_finish(&comparison, options);
}
