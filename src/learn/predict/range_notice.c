/* psbc_data_notices(): images on another scale would be clamped or flattened, and get one label. */
#include "learn/ensemble/model.h"

#include <math.h>

enum { ROWS_LOOKED_AT = 32, ROWS_THAT_CANNOT_ALL_BE_DARK = 8 };

#define FACTOR_TOO_LARGE 30

static void widen_by_tensor(const struct network *network, const char *name, float range[2]) {
    const struct tensor *tensor = network_find(network, name);
    if (tensor) {
        network->kernels->widen_range(tensor->size, network->values + tensor->offset, range);
    }
}

void psbc_data_notices(const psbc_data *data, const psbc_model *model,
                       const psbc_options *options) {
    if (model->schema->shape.type != DATA_IMAGE) {
        return;
    }
    float trained[2] = {INFINITY, -INFINITY};
    widen_by_tensor(model->committees->members->network, "min", trained);
    widen_by_tensor(model->committees->members->network, "max", trained);
    const size_t rows = size_min(data->rows, ROWS_LOOKED_AT);
    float low = INFINITY;
    float high = -INFINITY;
    for (size_t i = 0; i < rows; i++) {
        const void *row = data_row(data, i * data->rows / rows);
        for (size_t f = 0; f < data->schema->features; f++) {
            const float value = value_in(row, data->type, f);
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
    }
    const double span = (double)high - low;
    const double trained_span = (double)trained[1] - trained[0];
    const bool may_be_dark = data->type == PSBC_UINT8 && rows < ROWS_THAT_CANNOT_ALL_BE_DARK;
    if (span > 0 && trained_span > 0 &&
        (span > FACTOR_TOO_LARGE * trained_span ||
         (trained_span > FACTOR_TOO_LARGE * span && !may_be_dark))) {
        options_notice(
            options,
            "these images have values from %.3g to %.3g, but the model was trained on "
            "values from %.3g to %.3g; give them on that scale, or the labels will be wrong",
            low, high, trained[0], trained[1]);
    }
}
