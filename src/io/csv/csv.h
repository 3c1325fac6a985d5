/* The rows of a text table. */
#ifndef PSBC_IO_CSV_CSV_H
#define PSBC_IO_CSV_CSV_H

#include "data/source/row_source.h"
#include "io/stream/text.h"

/* What is known of the file beforehand: it is the one that option labels names, its lines end
 * with the names of other files, or they are the steps of recordings. */
enum csv_content { CSV_TABLE, CSV_LABELS, CSV_FILE_NAMES, CSV_STEPS };

/* Takes `text`. `rows` is the caller's to free, even after a failure. */
psbc_status csv_open(struct text *text, enum csv_content content, struct row_source **rows);

#endif
