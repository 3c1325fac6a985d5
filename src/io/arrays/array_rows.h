/* The rows of a binary array. IDX and NPY differ only in their headers. */
#ifndef PSBC_IO_ARRAYS_ARRAY_ROWS_H
#define PSBC_IO_ARRAYS_ARRAY_ROWS_H

#include "io/arrays/elements.h"
#include "io/arrays/layout.h"
#include "io/stream/input.h"

struct array_header {
    const char *format;
    struct element_type type;
    bool column_major;
    size_t rank;
    size_t sizes[MAX_AXES]; /* rows, then height, width and channels */
    size_t length;          /* bytes before the first element */
};

/* Reads a header, and leaves the source at the first element. */
typedef psbc_status (*header_reader)(struct source *source, struct array_header *header);

/* As format.open. */
psbc_status array_rows_open(const struct input *input, header_reader read_header,
                            struct row_source **rows);

#endif
