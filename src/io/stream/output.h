/* psbc_output, for bytes that are all in memory. */
#ifndef PSBC_IO_STREAM_OUTPUT_H
#define PSBC_IO_STREAM_OUTPUT_H

#include "psbc.h"

psbc_status replace_file(const char *path, const void *bytes, size_t size);

#endif
