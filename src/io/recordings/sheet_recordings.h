/* Recordings that are written as tables, with a line for each step. */
#ifndef PSBC_IO_RECORDINGS_SHEET_RECORDINGS_H
#define PSBC_IO_RECORDINGS_SHEET_RECORDINGS_H

#include "io/folders/file_list.h"

/* Whether the options or the model say that a table's lines are steps. */
bool asks_for_steps(const struct read_request *request);
/* Replaces such a table by the rows of its recordings. It is a long table if a column tells those
 * apart, and otherwise one recording. `rows` is the caller's to free, even after a failure. */
psbc_status follow_steps(struct row_source **rows);
/* Takes a list of files that each hold one recording. */
psbc_status sheet_files_open(struct file_list *list, const struct read_request *request,
                             struct row_source **rows);

#endif
