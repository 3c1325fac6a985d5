/* Floats in order. None may be NaN. */
#ifndef PSBC_BASE_ORDER_H
#define PSBC_BASE_ORDER_H

#include <stddef.h>

void sort_floats(float *values, size_t count);
/* The value that sorting would put at `rank`, in linear time. It reorders the values. */
float value_at_rank(float *values, size_t count, size_t rank);

#endif
