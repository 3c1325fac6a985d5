/* The rows of a binary array. IDX and NPY differ only in their headers. */
#ifndef PSBC_IO_ARRAYS_ARRAY_ROWS_H
#define PSBC_IO_ARRAYS_ARRAY_ROWS_H

#include "data/ingest/row_source.h"
#include "io/arrays/elements.h"
#include "io/stream/source.h"

enum { MAX_AXES = 4 };

struct array_header {
    const char *format;
    struct element_type type;
    bool column_major;
    size_t rank;
    size_t sizes[MAX_AXES]; /* rows, then height, width and channels */
    size_t length;          /* bytes before the first element */
};

/* Each reads its header, and leaves the source at the first element. */
typedef psbc_status (*header_reader)(struct source *source, struct array_header *header);
psbc_status idx_read_header(struct source *source, struct array_header *header);
psbc_status npy_read_header(struct source *source, struct array_header *header);
bool idx_recognise(const struct source *source);
bool npy_recognise(const struct source *source);

/* Takes `source`. `rows` is the caller's to free, even after a failure. */
psbc_status array_rows_open(struct source *source, header_reader read_header,
                            const struct read_request *request, struct row_source **rows);

#endif
