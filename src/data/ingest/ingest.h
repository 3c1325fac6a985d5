/* From a source of rows to data. Training rows that are more than plain numbers are passed over
 * twice, to learn their schema and to encode them, so that only the result is ever in memory. */
#ifndef PSBC_DATA_INGEST_INGEST_H
#define PSBC_DATA_INGEST_INGEST_H

#include "data/ingest/encoder.h"
#include "data/ingest/labels.h"
#include "data/ingest/roles.h"
#include "data/ingest/store.h"

struct intake {
    struct rows *rows;
    struct rows *label_rows; /* a separate file of labels, or NULL */

    size_t label_column; /* of label_rows */
    bool labelled;       /* labels are being read */
    struct roles roles;
    struct labels labels;
    struct encoder encoder;
    struct store store;
    size_t rows_read;     /* in this pass, kept or not */
    size_t cells_unshown; /* since the last report of progress */
    size_t pass, passes;  /* for progress */
    size_t rows_surveyed; /* 0 if there was no survey */
    bool storing_early;   /* during the survey */
    bool ended;
};

/* Set `rows` and `label_rows`, which the intake then owns, and zero the rest. */
psbc_status intake_start(struct intake *intake);
/* After intake_start(), call one of these two. */
psbc_status intake_read_all(struct intake *intake, psbc_data **data);
/* The chunk belongs to the intake, and is NULL after the last. */
psbc_status intake_read_chunk(struct intake *intake, const psbc_data **chunk);
void intake_clear(struct intake *intake);

#endif
