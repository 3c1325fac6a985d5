/* The caller's series as recordings, whose steps are taken as they are. */
#ifndef PSBC_IO_RECORDINGS_ARRAY_RECORDINGS_H
#define PSBC_IO_RECORDINGS_ARRAY_RECORDINGS_H

#include "io/folders/file_list.h"

/* Takes a list whose entries all have samples. `rows` is the caller's to free, even after a
 * failure.
 */
psbc_status arrays_open(struct file_list *list, const struct read_request *request,
                        struct row_source **rows);

#endif
