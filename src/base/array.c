#include "base/array.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t shape_size(size_t rank, const size_t *shape) {
    size_t size = 1;
    for (size_t axis = 0; axis < rank; axis++) {
        size = size_product(size, shape[axis]);
    }
    return size;
}

psbc_status array_new(size_t rank, const size_t *shape, psbc_array **array) {
    const size_t bytes = size_product(shape_size(rank, shape), sizeof(float));
    *array = memory_zeroed(size_sum(sizeof **array, bytes), 1);
    if (!*array) {
        return OUT_OF_MEMORY();
    }
    (*array)->rank = rank;
    memcpy((*array)->shape, shape, rank * sizeof *shape);
    return PSBC_OK;
}

size_t psbc_array_rank(const psbc_array *array) {
    return array->rank;
}

const size_t *psbc_array_shape(const psbc_array *array) {
    return array->shape;
}

const float *psbc_array_values(const psbc_array *array) {
    return array->values;
}

void psbc_array_free(psbc_array *array) {
    free(array);
}

double normalise(size_t count, float *values) {
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (double)values[i] * values[i];
    }
    const double factor = squares > 0 ? 1 / sqrt(squares) : 0;
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)(factor * values[i]);
    }
    return sqrt(squares);
}
