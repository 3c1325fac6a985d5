/* The .ts files of aeon and sktime: a header of @ lines, and then a series on each line, with
 * commas between its values and a colon after each channel. Rows are [steps][channels], padded with
 * NaN. */
#ifndef PSBC_IO_SERIES_TS_H
#define PSBC_IO_SERIES_TS_H

#include "data/ingest/row_source.h"
#include "io/stream/text.h"

/* Takes `text`, even on failure. `rows` is the caller's to free, even after a failure. */
psbc_status ts_open(struct text *text, struct row_source **rows);

#endif
