#include "data/variables.h"

#include "base/memory.h"
#include "data/wording.h"

#include <float.h>
#include <math.h>

enum { MOST_APART = 512, FEWEST_FOR_WHOLE_ROW = 32 };

static size_t separate_variables(const struct schema *schema) {
    if (schema->shape.type == DATA_TABLE) {
        return size_min(schema_inputs(schema), MOST_APART);
    }
    const bool has_channels =
        schema->shape.type == DATA_SERIES && schema->shape.channels <= MOST_APART;
    return has_channels ? schema->shape.channels : 0;
}

size_t variable_count(const struct schema *schema, psbc_type type) {
    const size_t separate = separate_variables(schema);
    const bool is_wide = schema->shape.type == DATA_TABLE && type != PSBC_SPARSE &&
                         schema->features >= FEWEST_FOR_WHOLE_ROW && schema_is_raw(schema);
    return separate + (separate == 0 || is_wide);
}

struct variable variable_at(const struct schema *schema, const psbc_data *data, size_t index) {
    const size_t features = data->schema->features;
    if (index >= separate_variables(schema)) {
        return (struct variable){0, 1, features, .kind = IS_ROW};
    }
    if (schema->shape.type == DATA_SERIES) {
        return (struct variable){index, schema->shape.channels, features, .kind = IS_CHANNEL};
    }
    /* Dates are expected to move on. */
    const struct column *column = schema->columns ? &schema->columns[index] : NULL;
    const size_t first = schema_column_run(schema, index).first;
    const bool is_number = first < features && (!column || column->kind == COLUMN_NUMERIC);
    return (struct variable){first, 1, is_number ? first + 1 : 0, column ? column->offset : 0,
                             is_number ? IS_COLUMN : IS_NONE};
}

struct extent extent_in(const psbc_data *data, size_t row, struct variable variable) {
    const void *values = data_row(data, row);
    const struct encoded_row *encoded = data->type == ROWS_ENCODED ? values : NULL;
    float low = encoded ? encoded->low : INFINITY;
    float high = encoded ? encoded->high : -INFINITY;
    const size_t end = features_held(values, data->type, variable.end);
    for (size_t f = variable.first; !encoded && f < end; f += variable.stride) {
        const float value = value_in(values, data->type, f);
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    if (low > high) {
        return (struct extent){NAN, NAN, NAN};
    }
    const double size =
        variable.kind == IS_COLUMN ? fabs(low + variable.offset) : (double)high - low;
    return (struct extent){low, high, (float)fmin(size, FLT_MAX)};
}

struct phrase variable_phrase(const struct schema *schema, size_t index, struct variable variable) {
    return variable.kind == IS_COLUMN    ? input_phrase(schema, index)
           : variable.kind == IS_CHANNEL ? channel_phrase(schema->shape, index)
                                         : phrase("these %s", rows_noun(schema->shape.type));
}

/* A category or a text that training did not see leaves its features at 0. */
static enum row_content content_of_table(const struct schema *schema, const void *row,
                                         psbc_type type) {
    if (type == PSBC_SPARSE && !schema->columns) {
        return ((const psbc_sparse_row *)row)->count > 0 ? ROW_VARIED : ROW_FLAT;
    }
    for (size_t i = 0; i < schema_inputs(schema); i++) {
        const struct feature_run run = schema_column_run(schema, i);
        struct entry_walk walk = entries_in(row, type, run.first, run.count);
        if (next_entry(&walk) ? !isnan(walk.value) : is_number_column(schema, i)) {
            return ROW_VARIED;
        }
    }
    return ROW_EMPTY;
}

enum row_content row_content(const struct schema *schema, const psbc_data *data, size_t row) {
    const void *values = data_row(data, row);
    const size_t features = features_held(values, data->type, data->schema->features);
    if (data->type == ROWS_ENCODED) {
        return (enum row_content)((const struct encoded_row *)values)->content;
    }
    if (schema->shape.type == DATA_TABLE) {
        return features == schema->features ? content_of_table(schema, values, data->type)
                                            : ROW_VARIED;
    }
    enum row_content content = ROW_EMPTY;
    for (size_t channel = 0; channel < schema->shape.channels; channel++) {
        float first = NAN;
        for (size_t f = channel; f < features; f += schema->shape.channels) {
            const float value = value_in(values, data->type, f);
            if (value < first || value > first) {
                return ROW_VARIED;
            }
            first = isnan(value) ? first : value;
        }
        content = isnan(first) ? content : ROW_FLAT;
    }
    return content;
}
