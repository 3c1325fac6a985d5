#include "model/mixture/release_0_1/ramps.h"

#include "base/order.h"

#include <math.h>
#include <stdlib.h>

/* Quantiles come from at most this many evenly spaced rows. */
enum { QUANTILE_ROWS = 16384 };

/* One feature's values that are present, sorted. */
struct sorted {
    float *values;
    size_t count;
};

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
        sort_floats(column->values, column->count);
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
        ramps[count] = (struct ramp){.min = min, .max = column.values[from]};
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
    return (struct ramp){.min = (float)fmax(column.values[0], mean - reach),
                         .max = (float)fmin(column.values[column.count - 1], mean + reach)};
}

static float mean_of(struct ramp ramp, struct sorted column) {
    double sum = 0;
    for (size_t i = 0; i < column.count; i++) {
        const double ratio = ((double)column.values[i] - ramp.min) / ((double)ramp.max - ramp.min);
        sum += ratio > 1 ? 1 : ratio > 0 ? ratio : 0;
    }
    return ramp.max > ramp.min ? (float)(sum / (double)column.count) : 0;
}

static psbc_status add_ramps(struct ramp_list *list, size_t feature, struct sorted column,
                             size_t thresholds) {
    if (list->count + thresholds + 1 > list->capacity) {
        list->capacity = 2 * (list->count + thresholds + 1);
        struct ramp *items = realloc(list->items, list->capacity * sizeof *items);
        if (!items) {
            return OUT_OF_MEMORY();
        }
        list->items = items;
    }
    struct ramp *ramps = list->items + list->count;
    ramps[0] = bulk_of(column);
    const size_t cuts = cut_ramps(column, thresholds, ramps + 1);
    for (size_t i = 0; i <= cuts; i++) {
        ramps[i].feature = feature;
        ramps[i].is_extra = i > 0;
        ramps[i].mean = mean_of(ramps[i], column);
    }
    list->count += cuts + 1;
    list->extra_count += cuts;
    return PSBC_OK;
}

psbc_status ramps_choose(struct subset subset, size_t thresholds, struct ramp_list *list) {
    struct sorted column = {NEW(float, size_min(subset.count, QUANTILE_ROWS)), 0};
    psbc_status status = column.values ? PSBC_OK : OUT_OF_MEMORY();
    for (size_t f = 0; status == PSBC_OK && f < subset.data->schema->features; f++) {
        status = read_column(subset, f, &column) ? add_ramps(list, f, column, thresholds) : PSBC_OK;
    }
    free(column.values);
    return status;
}
