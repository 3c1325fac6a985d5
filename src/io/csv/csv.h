/* The rows of a text table. */
#ifndef PSBC_IO_CSV_CSV_H
#define PSBC_IO_CSV_CSV_H

#include "data/ingest/row_source.h"
#include "io/stream/text.h"

/* Takes `text`. `rows` is the caller's to free, even after a failure. */
psbc_status csv_open(struct text *text, bool holds_labels, struct row_source **rows);

#endif
