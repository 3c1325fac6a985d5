/* Turns a row's cells into the features of a schema. */
#ifndef PSBC_DATA_INGEST_ENCODER_H
#define PSBC_DATA_INGEST_ENCODER_H

#include "data/source/row_source.h"
#include "data/text/tf_idf.h"

struct column_state {
    bool warned;
    bool bare_is_percent; /* in a column of percentages, 12 means 12% */
};

struct encoder {
    const struct row_source *rows;
    struct schema *schema; /* gains the spellings of its categories */
    const size_t *sources; /* [schema_inputs()] columns of `rows`, or NOWHERE */
    /* The latest row, with an entry for each column: its number, or 1 at its category. Free text
     * has one for each of its n-grams instead. */
    int32_t *features;
    float *values;
    size_t count;
    struct tf_idf tf_idf;
    float *expanded;             /* [schema->features], where some column has several */
    struct column_state *states; /* [schema->column_count] */
    enum date_order date_order;
    bool is_raw; /* each feature is a column's own number */
};

/* `encoder` is all zero, or was started before. */
psbc_status encoder_start(const struct row_source *rows, struct schema *schema,
                          const size_t *sources, struct encoder *encoder);
/* Encodes the current row of `rows`. */
psbc_status encoder_run(struct encoder *encoder);
/* That row's cell of a text column; empty if it is missing. */
const char *encoder_text(const struct encoder *encoder, size_t input, char buffer[NUMBER_CAPACITY]);
/* That row in either form. */
psbc_sparse_row encoder_sparse_row(const struct encoder *encoder);
const float *encoder_dense_row(const struct encoder *encoder);
void encoder_clear(struct encoder *encoder);

#endif
