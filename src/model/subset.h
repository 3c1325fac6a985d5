/* Some rows of a data set, in some order. */
#ifndef PSBC_MODEL_SUBSET_H
#define PSBC_MODEL_SUBSET_H

#include "base/memory.h"
#include "data/data.h"
#include "kernels/kernels.h"

struct subset {
    const psbc_data *data;
    const uint32_t *rows;
    size_t count;
};

/* Up to TILE rows from `first` on, using `at` for their addresses. */
static inline struct row_pointers subset_rows(struct subset subset, size_t first, size_t count,
                                              const void *at[TILE + ROWS_AHEAD]) {
    const char *values = subset.data->values;
    const size_t stride = row_stride(subset.data->type, subset.data->schema);
    count = size_min(count, subset.count - first);
    for (size_t i = 0; i < count + ROWS_AHEAD; i++) {
        at[i] = values + stride * subset.rows[size_min(first + i, subset.count - 1)];
    }
    return (struct row_pointers){at, count, subset.data->type, ROWS_RAW};
}

static inline float subset_value(struct subset subset, size_t index, size_t feature) {
    return value_in(data_row(subset.data, subset.rows[index]), subset.data->type, feature);
}

#endif
