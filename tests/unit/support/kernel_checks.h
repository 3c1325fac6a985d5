/* Every kernel against a plain loop in double precision, with whole and partial vectors of each
 * width. It needs no test library, so that it also runs cross-compiled. */
#ifndef PSBC_TESTS_KERNEL_CHECKS_H
#define PSBC_TESTS_KERNEL_CHECKS_H

#include "kernels/kernels.h"

/* Each prints its mismatches and returns their number. */
size_t check_row_kernels(const struct kernels *kernels);
size_t check_matrix_kernels(const struct kernels *kernels);
size_t check_series_kernels(const struct kernels *kernels);
size_t check_slot_kernels(const struct kernels *kernels);
size_t check_transformer_kernels(const struct kernels *kernels);

/* For those five. `noise` returns values in (-1/2, 1/2) that end just before an unreadable page,
 * and last until check_done(). */
extern const size_t check_lengths[11];
float *noise(size_t count);
float *copy_of(const float *values, size_t count); /* held as the noise is */
void expect_near(const char *kernel, double got, double wanted);
size_t check_done(void);

#endif
