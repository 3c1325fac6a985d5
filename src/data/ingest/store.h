/* Appends rows to data. Dense values are kept as bytes until one of them is not a byte.
 *
 * Data may begin with a mapped file as its values. Rows are then only compared with the file's, and
 * are copied from the first one that differs. */
#ifndef PSBC_DATA_INGEST_STORE_H
#define PSBC_DATA_INGEST_STORE_H

#include "data/data.h"
#include "data/source/request.h"

struct store {
    psbc_data *data;
    const struct read_request *request;
    const char *name; /* the file's, for messages */
    bool labelled, weighted, grouped, may_be_unreadable;
    bool drops_zeros; /* from sparse rows */
    size_t capacity;  /* rows */
    size_t text_size, text_capacity;
    size_t entry_bytes; /* of sparse or ragged rows */
};

/* Refuses rows that would not fit. Those of a mapped file take no memory. */
psbc_status store_check_size(const struct store *store, size_t rows, size_t columns,
                             size_t cell_bytes);
/* Makes room for exactly this many rows, which is no fewer than there are. */
psbc_status store_reserve(struct store *store, size_t rows);
/* Each adds a row, whose label, weight and kept cells are then the caller's to set. */
psbc_status store_add_bytes(struct store *store, const uint8_t *values);
psbc_status store_add_floats(struct store *store, const float *values);
psbc_status store_add_sparse(struct store *store, psbc_sparse_row row);
/* Takes the block of one series, and sets it to NULL. The schema grows to fit it. */
psbc_status store_add_steps(struct store *store, struct entry_block **steps);
/* Sets a carried cell or a free text of the latest row. */
psbc_status store_keep_cell(struct store *store, size_t column, const char *text);
/* Goes on storing into the finished `data`, with copies of other rows of the same schema. */
psbc_status store_add_unlabelled(struct store *store, psbc_data *data, const psbc_data *other);
/* Forgets the weights if they are all 1. */
void store_drop_equal_weights(struct store *store);
/* Forgets the rows and keeps the room. */
void store_empty(struct store *store);

/* Forgets the rows, their type and their room. */
void store_discard(struct store *store);

#endif
