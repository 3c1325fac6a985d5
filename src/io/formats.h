/* Tells a file's format by its content, and opens its rows. */
#ifndef PSBC_IO_FORMATS_H
#define PSBC_IO_FORMATS_H

#include "data/source/row_source.h"

/* `rows` is the caller's to free, even after a failure. */
psbc_status formats_open(const char *path, const struct read_request *request, bool holds_labels,
                         struct row_source **rows);

#endif
