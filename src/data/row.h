/* One row of features, which is an array of bytes, an array of floats, a psbc_sparse_row or a
 * ragged row. Only row_stride() takes an encoded row (encoded.h) too. */
#ifndef PSBC_DATA_ROW_H
#define PSBC_DATA_ROW_H

#include "data/schema.h"

#include <math.h>

/* Series that differ in length are held without their padding: features past `count` are NaN. */
#define ROWS_RAGGED ((psbc_type)4)

struct ragged_row {
    const float *values;
    size_t count;
};

/* What a row of floats holds, whether it is ragged or not. */
static inline struct ragged_row floats_in(const void *row, psbc_type type, size_t features) {
    return type == ROWS_RAGGED ? *(const struct ragged_row *)row
                               : (struct ragged_row){row, features};
}

static inline bool holds_floats(psbc_type type) {
    return type == PSBC_FLOAT32 || type == ROWS_RAGGED;
}

/* Any features after so many are missing. */
static inline size_t features_held(const void *row, psbc_type type, size_t features) {
    return type == ROWS_RAGGED ? ((const struct ragged_row *)row)->count : features;
}

/* A table or file with no more features than this is always held dense. */
enum { MOST_ALWAYS_DENSE = 512 };
/* A wider one counts as sparse if fewer than one cell in this many is other than 0. */
enum { SPARSE_FROM_ONE_IN = 8 };

enum { SPARSE_ENTRY_BYTES = sizeof(int32_t) + sizeof(float) };

/* Of a value in a dense row. */
static inline size_t type_size(psbc_type type) {
    return type == PSBC_UINT8 ? 1 : sizeof(float);
}

/* From one row to the next. */
static inline size_t row_stride(psbc_type type, const struct schema *schema) {
    return type == PSBC_SPARSE    ? sizeof(psbc_sparse_row)
           : type == ROWS_RAGGED  ? sizeof(struct ragged_row)
           : type == ROWS_ENCODED ? encoded_bytes(schema->front_end.encoder->layout)
                                  : schema->features * type_size(type);
}

/* How many of the row's entries come before the feature. */
size_t sparse_place(const psbc_sparse_row *row, size_t feature);
float sparse_value(const psbc_sparse_row *row, size_t feature);

static inline float value_in(const void *row, psbc_type type, size_t feature) {
    if (type == PSBC_SPARSE) {
        return sparse_value(row, feature);
    }
    if (type == ROWS_RAGGED) {
        const struct ragged_row *ragged = row;
        return feature < ragged->count ? ragged->values[feature] : NAN;
    }
    return type == PSBC_UINT8 ? (float)((const uint8_t *)row)[feature]
                              : ((const float *)row)[feature];
}

/* Goes through those of a row's features that are not 0, within a range. */
struct entry_walk {
    const void *row;
    psbc_type type;
    size_t next, end; /* `next` is a feature, or in a sparse row an entry */
    size_t feature;   /* this and `value` are set by next_entry() */
    float value;
};

static inline struct entry_walk entries_in(const void *row, psbc_type type, size_t first,
                                           size_t count) {
    return (struct entry_walk){row, type, type == PSBC_SPARSE ? sparse_place(row, first) : first,
                               .end = first + count};
}

static inline bool next_entry(struct entry_walk *walk) {
    const psbc_sparse_row *sparse = walk->type == PSBC_SPARSE ? walk->row : NULL;
    for (walk->value = 0; walk->value == 0; walk->next++) {
        if (sparse && walk->next == sparse->count) {
            return false;
        }
        walk->feature = sparse ? (size_t)sparse->features[walk->next] : walk->next;
        if (walk->feature >= walk->end) {
            return false;
        }
        walk->value =
            sparse ? sparse->values[walk->next] : value_in(walk->row, walk->type, walk->feature);
    }
    return true;
}

/* Fills values[features]. In a sparse row, one NaN stands for all the features of its column. */
void row_expand(const struct schema *schema, const void *row, psbc_type type, float *values);
/* Refuses an unknown type, and sparse rows whose features are out of order or range. */
psbc_status rows_check_form(const void *values, psbc_type type, size_t rows, size_t features);

#endif
