/* From a source of rows to data. Training rows that are more than plain numbers are passed over
 * twice, to learn their schema and to encode them, so that only the result is ever in memory. */
#ifndef PSBC_DATA_INGEST_INGEST_H
#define PSBC_DATA_INGEST_INGEST_H

#include "data/ingest/encoder.h"
#include "data/ingest/labels.h"
#include "data/ingest/roles.h"
#include "data/ingest/store.h"

struct ingest {
    struct row_source *rows;
    struct row_source *label_rows; /* a separate file of labels, or NULL */
    /* More rows for the schema to be learned from, which are not stored; or NULL. */
    struct row_source *lent_rows;

    size_t label_column; /* of label_rows */
    bool labelled;       /* labels are being read */
    struct roles roles;
    struct labels labels;
    struct encoder encoder;
    struct store store;
    struct notices notices;
    size_t rows_read;     /* in this pass, kept or not */
    size_t cells_unshown; /* since the last report of progress */
    size_t pass, passes;  /* for progress */
    size_t rows_profiled; /* 0 if the rows were not profiled */
    bool storing_early;   /* while the rows are profiled */
    bool ended;
};

/* Set `rows` and `label_rows`, which `ingest` then owns, and zero the rest. */
psbc_status ingest_start(struct ingest *ingest);
/* After ingest_start(), call one of these two. */
psbc_status ingest_read_all(struct ingest *ingest, psbc_data **data);
/* The chunk belongs to `ingest`, and is NULL after the last. */
psbc_status ingest_read_chunk(struct ingest *ingest, const psbc_data **chunk);
void ingest_clear(struct ingest *ingest);

#endif
