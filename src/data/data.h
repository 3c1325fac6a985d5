/* Rows of encoded features, with their labels and weights. */
#ifndef PSBC_DATA_DATA_H
#define PSBC_DATA_DATA_H

#include "base/mapping.h"
#include "data/row.h"

/* Holds the features and values of some sparse rows, or one ragged row, and never moves. */
struct entry_block {
    struct entry_block *earlier;
    size_t used, capacity;
    int32_t words[];
};

struct psbc_data {
    size_t rows; /* below 2^31 */
    psbc_type type;
    const void *values;    /* [rows] as row.h has them; NaN is missing, never infinite */
    struct schema *schema; /* never NULL */
    int32_t *labels;       /* [rows] indices into classes or NO_LABEL; or NULL */
    char **classes;        /* distinct, valid UTF-8 */
    size_t class_count;
    float *weights; /* [rows], or NULL */
    /* [rows], each below `rows`, or NULL. Rows with the same number are not independent, so no
     * split parts them. The data owns it only if it is `read_groups`. */
    const uint32_t *groups;
    uint32_t *read_groups; /* those that reading found: each row has its group's first */
    bool has_all_groups;   /* in a view: copies and the like have been looked for too */
    size_t added_rows;     /* the last so many came from option unlabelled */
    bool *unreadable;      /* [rows], or NULL: a reader's rows that stand for broken files */

    void *storage;               /* `values`, unless they are borrowed or mapped */
    struct mapping *mapping;     /* the file that `values` lie in, or NULL */
    struct entry_block *entries; /* the latest */
    struct dictionary carried_names;
    size_t text_columns;           /* of free text, whose cells are kept after the carried ones */
    char *kept_text;               /* those cells, one after another */
    size_t *kept_cells;            /* [rows][data_kept_columns()] places in kept_text */
    struct dictionary other_parts; /* the folders beside the training part, to judge a model on */
    /* For the summary; empty where they do not apply. */
    struct phrase format, label_origin;
};

enum { MAX_ROWS = INT32_MAX, NO_LABEL = -1 };

/* Data without rows. It takes `schema`, even on failure. */
psbc_status data_new(struct schema *schema, psbc_data **data);
/* Gives notice of a feature that numbers the rows, where no reader has had the chance to. */
void data_notice_counters(const psbc_data *data, const psbc_options *options);
/* Those that have any weight, in data that has labels. */
size_t data_unlabelled_rows(const psbc_data *data);
/* Copies the names. */
psbc_status data_set_classes(psbc_data *data, const char *const *classes, size_t count);

/* Refuses rows whose features do not mean what the model's do. */
psbc_status data_check_match(const struct schema *of_model, const psbc_data *data);

/* For equations that take only dense rows. `dense` borrows all but its `storage`, which the caller
 * frees. */
psbc_status data_expand(const psbc_data *data, psbc_data *dense);
/* The memory that the rows take. Those in a mapped file need none. */
size_t data_bytes(const psbc_data *data);
void data_free_entries(psbc_data *data);
/* Adds to a block that no data holds yet, and which may be NULL or move. */
psbc_status block_append(struct entry_block **block, const float *values, size_t count);

static inline float *block_floats(struct entry_block *block) {
    return (void *)block->words;
}

static inline size_t data_kept_columns(const psbc_data *data) {
    return data->carried_names.count + data->text_columns;
}

/* The cell of a text column, which is empty if it is missing. NULL if the column is of another
 * kind, or the rows came as features. */
const char *data_text(const psbc_data *data, size_t row, size_t input);

static inline const void *data_row(const psbc_data *data, size_t row) {
    return (const char *)data->values + row * row_stride(data->type, data->schema);
}

#endif
