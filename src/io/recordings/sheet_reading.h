/* Reads tables into sheets. */
#ifndef PSBC_IO_RECORDINGS_SHEET_READING_H
#define PSBC_IO_RECORDINGS_SHEET_READING_H

#include "io/recordings/recordings.h"
#include "io/recordings/sheet.h"

/* Finds the columns of the IDs and the labels, tells the source of them, and takes the first line.
 */
psbc_status sheet_begin_table(struct row_source *table, struct recordings *source,
                              struct sheet *sheet);
/* Adds a line, and more until the sheet has `most`, or the table has `ended` or would have to wait.
 */
psbc_status sheet_read_on(struct sheet *sheet, struct row_source *table, size_t most, bool *ended);
/* All of one of the source's files. A message gives only the cause. */
psbc_status sheet_read_file(const struct recordings *source, size_t index, struct sheet *sheet);

#endif
