/* Image files as rows: of bytes, of numbers where they have 16 bits, or encoded. */
#ifndef PSBC_IO_IMAGES_IMAGE_ROWS_H
#define PSBC_IO_IMAGES_IMAGE_ROWS_H

#include "io/folders/file_list.h"

/* Takes what the list holds. `rows` is the caller's to free, even after a failure. */
psbc_status image_rows_open(struct file_list *list, const struct read_request *request,
                            struct row_source **rows);

extern const struct file_kind image_files;

#endif
