/* Text files as rows, each with one cell of free text. */
#ifndef PSBC_IO_TEXTS_TEXT_ROWS_H
#define PSBC_IO_TEXTS_TEXT_ROWS_H

#include "io/folders/file_list.h"

/* Takes what the list holds. `rows` is the caller's to free, even after a failure. */
psbc_status text_rows_open(struct file_list *list, const struct read_request *request,
                           struct row_source **rows);
/* Whether the schema is one that such rows give. */
bool is_schema_of_text_files(const struct schema *schema);

#endif
