/* What the axes of an array mean, whether it is in a file or in the caller's memory. */
#ifndef PSBC_IO_ARRAYS_LAYOUT_H
#define PSBC_IO_ARRAYS_LAYOUT_H

#include "data/source/request.h"

enum { MAX_AXES = 4 };

struct array_facts {
    const char *name;
    size_t rank;
    const size_t *sizes;  /* [rank], the rows first */
    const double *sample; /* [sampled_rows] of the first rows, in C order */
    size_t sampled_rows;
};

struct array_layout {
    struct shape shape; /* all 0 where the rows are flat */
    /* Unstated where there is one channel, or they are where psbc itself holds them. */
    enum channel_axis channel_axis;
};

psbc_status array_check_rank(const char *name, size_t rank);
/* How many of the first rows have a say in the layout. */
size_t array_rows_to_sample(const struct read_request *request, const struct array_facts *array);
/* Gives notice where it has to guess. */
psbc_status array_layout(const struct read_request *request, const struct array_facts *array,
                         struct array_layout *layout);

#endif
