/* Arrays of floats, such as those that the public functions return. */
#ifndef PSBC_BASE_ARRAY_H
#define PSBC_BASE_ARRAY_H

#include "psbc.h"

enum { MAX_RANK = 4 };

struct psbc_array {
    size_t rank;
    size_t shape[MAX_RANK];
    float values[];
};

size_t shape_size(size_t rank, const size_t *shape);
psbc_status array_new(size_t rank, const size_t *shape, psbc_array **array);
/* Scales the values to a length of 1, unless all are 0. Returns the length that they had. */
double normalise(size_t count, float *values);

#endif
