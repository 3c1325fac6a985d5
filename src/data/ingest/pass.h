/* One pass over a source's rows, with their labels. */
#ifndef PSBC_DATA_INGEST_PASS_H
#define PSBC_DATA_INGEST_PASS_H

#include "data/ingest/ingest.h"

/* Moves to the next row that is kept and gives its label, or sets `ended`. */
psbc_status pass_next_row(struct ingest *ingest, int32_t *code);
psbc_status pass_store_row(struct ingest *ingest, int32_t code);
/* Both of those. */
psbc_status pass_store_next_row(struct ingest *ingest);
/* After a pass: refuses a source without rows, and labels that cannot be learned. */
psbc_status pass_check_rows(const struct ingest *ingest, size_t kept);
psbc_status pass_restart(struct ingest *ingest);

#endif
