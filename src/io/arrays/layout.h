/* What the axes of an array mean, whether it is in a file or in the caller's memory. */
#ifndef PSBC_IO_ARRAYS_LAYOUT_H
#define PSBC_IO_ARRAYS_LAYOUT_H

#include "data/ingest/request.h"

enum { MAX_AXES = 4 };

struct array_layout {
    struct shape shape;  /* all 0 where the rows are flat */
    bool channels_first; /* they come straight after the rows, and not last */
};

/* From sizes[rank], the rows first. Gives notice, under `name`, where it has to guess. */
psbc_status array_layout(const struct read_request *request, const char *name, size_t rank,
                         const size_t *sizes, struct array_layout *layout);

#endif
