#include "data/row.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

size_t sparse_place(const psbc_sparse_row *row, size_t feature) {
    size_t low = 0;
    for (size_t high = row->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if ((size_t)row->features[middle] < feature) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

float sparse_value(const psbc_sparse_row *row, size_t feature) {
    const size_t place = sparse_place(row, feature);
    return place < row->count && (size_t)row->features[place] == feature ? row->values[place] : 0;
}

void row_expand(const struct schema *schema, const void *row, psbc_type type, float *values) {
    if (type != PSBC_SPARSE) {
        for (size_t f = 0; f < schema->features; f++) {
            values[f] = value_in(row, type, f);
        }
        return;
    }
    memset(values, 0, schema->features * sizeof *values);
    for (struct entry_walk walk = entries_in(row, type, 0, schema->features); next_entry(&walk);) {
        const struct feature_run run = isnan(walk.value)
                                           ? schema_column_around(schema, walk.feature)
                                           : (struct feature_run){walk.feature, 1};
        for (size_t i = 0; i < run.count; i++) {
            values[run.first + i] = walk.value;
        }
    }
}

psbc_status rows_check_form(const void *values, psbc_type type, size_t rows, size_t features) {
    if (type != PSBC_UINT8 && type != PSBC_FLOAT32 && type != PSBC_SPARSE) {
        return FAIL(PSBC_BAD_USAGE, "%d is not a psbc_type", (int)type);
    }
    for (size_t r = 0; type == PSBC_SPARSE && r < rows; r++) {
        const psbc_sparse_row *row = (const psbc_sparse_row *)values + r;
        for (size_t i = 0; i < row->count; i++) {
            if (row->features[i] <= (i ? row->features[i - 1] : -1) ||
                (size_t)row->features[i] >= features) {
                return FAIL(PSBC_BAD_DATA,
                            "row %zu lists feature %d, but its features must rise and be from 0 "
                            "to %zu",
                            r + 1, row->features[i], features - 1);
            }
        }
    }
    return PSBC_OK;
}
