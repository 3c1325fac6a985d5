#include "model/mixture/input_species.h"

#include <math.h>
#include <stdlib.h>

/* Quantiles come from at most this many evenly spaced rows. */
enum { QUANTILE_ROWS = 16384 };

/* One feature's values that are present, sorted. */
struct sorted {
    float *values;
    size_t count;
};

struct ramp {
    float min, max;
};

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Returns whether it has more than two values; only then is it sorted. */
static bool read_column(struct subset subset, size_t feature, struct sorted *column) {
    const size_t rows = size_min(subset.count, QUANTILE_ROWS);
    size_t distinct = 0;
    float seen[2] = {NAN, NAN};
    column->count = 0;
    for (size_t i = 0; i < rows; i++) {
        const float value = subset_value(subset, i * subset.count / rows, feature);
        if (!isnan(value)) {
            column->values[column->count++] = value;
            if (distinct < 3 && value != seen[0] && value != seen[1]) {
                seen[distinct++ % 2] = value;
            }
        }
    }
    if (distinct > 2) {
        qsort(column->values, column->count, sizeof(float), compare_floats);
    }
    return distinct > 2;
}

/* Cuts the sorted values into at most `wanted` ramps. Each takes an equal share of the rows that
 * are left, so a value that most rows have does not use them up. */
static size_t cut_ramps(struct sorted column, size_t wanted, struct ramp *ramps) {
    size_t count = 0;
    for (size_t from = 0; count < wanted; count++) {
        const float min = column.values[from];
        while (from + 1 < column.count && column.values[from + 1] == min) {
            from++;
        }
        if (from + 1 == column.count) {
            break;
        }
        from += divide_up(column.count - 1 - from, wanted - count);
        ramps[count] = (struct ramp){min, column.values[from]};
    }
    return count;
}

/* A few outliers would otherwise squeeze all the other rows into one point. */
static struct ramp bulk_of(struct sorted column) {
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < column.count; i++) {
        sum += column.values[i];
    }
    const double mean = sum / (double)column.count;
    for (size_t i = 0; i < column.count; i++) {
        squares += (column.values[i] - mean) * (column.values[i] - mean);
    }
    const double reach = 3 * sqrt(squares / (double)column.count);
    return (struct ramp){(float)fmax(column.values[0], mean - reach),
                         (float)fmin(column.values[column.count - 1], mean + reach)};
}

static void set_species(struct input_species *inputs, size_t index, size_t feature,
                        struct ramp ramp, struct sorted column) {
    double sum = 0;
    for (size_t i = 0; i < column.count; i++) {
        const double ratio = ((double)column.values[i] - ramp.min) / ((double)ramp.max - ramp.min);
        sum += ratio > 1 ? 1 : ratio > 0 ? ratio : 0;
    }
    inputs->source[index] = (float)feature;
    inputs->scaling.min[index] = ramp.min;
    inputs->scaling.max[index] = ramp.max;
    inputs->scaling.mean[index] = ramp.max > ramp.min ? (float)(sum / (double)column.count) : 0;
}

/* Counts the species, and fills them in too unless `inputs` is NULL. */
static psbc_status scan_columns(struct input_species *inputs, struct subset subset,
                                size_t thresholds, size_t *count) {
    const size_t features = subset.data->schema->features;
    struct sorted column = {NEW(float, size_min(subset.count, QUANTILE_ROWS)), 0};
    struct ramp *ramps = NEW(struct ramp, thresholds);
    const bool allocated = column.values && ramps;
    *count = features;
    for (size_t f = 0; allocated && f < features; f++) {
        if (!read_column(subset, f, &column)) {
            continue;
        }
        const size_t cuts = cut_ramps(column, thresholds, ramps);
        for (size_t i = 0; inputs && i < cuts; i++) {
            set_species(inputs, *count + i, f, ramps[i], column);
        }
        if (inputs) {
            set_species(inputs, f, f, bulk_of(column), column);
        }
        *count += cuts;
    }
    free(column.values);
    free(ramps);
    return allocated ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status input_species_count(struct subset subset, size_t thresholds, size_t *count) {
    *count = subset.data->schema->features;
    if (thresholds > 0) {
        TRY(scan_columns(NULL, subset, thresholds, count));
    }
    *count = round_up(*count, PAD);
    return PSBC_OK;
}

psbc_status input_species_build(struct input_species *inputs, struct network *network,
                                struct arena *arena) {
    inputs->count = network->config.inputs;
    inputs->features = network->config.features;
    if (inputs->count < inputs->features || inputs->count % PAD != 0 || inputs->count > INT32_MAX) {
        return FAIL(PSBC_BAD_DATA, "%zu input species do not fit %zu features", inputs->count,
                    inputs->features);
    }
    inputs->source = network_declare(network, (struct tensor){"source", .shape = {inputs->count}});
    scaling_build(&inputs->scaling, network, arena, inputs->count);
    inputs->feature_of = TAKE(arena, int32_t, inputs->count);
    return PSBC_OK;
}

psbc_status input_species_fit(struct input_species *inputs, const struct kernels *kernels,
                              struct subset subset, size_t thresholds) {
    struct scaling whole_features = inputs->scaling;
    whole_features.affine.count = inputs->features;
    TRY(scaling_fit(&whole_features, kernels, subset));
    for (size_t f = 0; f < inputs->features; f++) {
        inputs->source[f] = (float)f;
    }
    return scan_columns(inputs, subset, thresholds, &inputs->used);
}

psbc_status input_species_load(struct input_species *inputs) {
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->source[i] < 0 || inputs->source[i] >= (float)inputs->features) {
            return FAIL(PSBC_BAD_DATA, "input species %zu reads no feature", i + 1);
        }
        inputs->feature_of[i] = (int32_t)inputs->source[i];
    }
    return scaling_update_affine(&inputs->scaling);
}

void input_species_fill(const struct input_species *inputs, const struct kernels *kernels,
                        const void *row, psbc_type type, float *centred) {
    for (size_t i = 0; i < inputs->count; i++) {
        centred[i] = value_in(row, type, (size_t)inputs->feature_of[i]);
    }
    kernels->scale_row(&inputs->scaling.affine, centred, PSBC_FLOAT32, centred);
}
