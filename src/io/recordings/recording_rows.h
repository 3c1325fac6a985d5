/* Rows of recordings: one for each, or for each of its windows. */
#ifndef PSBC_IO_RECORDINGS_RECORDING_ROWS_H
#define PSBC_IO_RECORDINGS_RECORDING_ROWS_H

#include "io/recordings/recordings.h"

/* Takes `source`, which has been opened with that `status`. `rows` is the caller's to free, even
 * after a failure. */
psbc_status recording_rows_open(struct recordings *source, psbc_status status,
                                struct row_source **rows);

#endif
