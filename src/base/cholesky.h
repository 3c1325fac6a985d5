/* Cholesky's factor of a small matrix. It is written out here, and not left to LAPACK, so that the
 * same rows give the same bits under any BLAS and thread count. */
#ifndef PSBC_BASE_CHOLESKY_H
#define PSBC_BASE_CHOLESKY_H

#include <stddef.h>

/* With matrix + ridge I = L L^T, sets inverse[n][n] to the inverse of L. It reads and overwrites
 * the lower triangle of matrix[n][n]. With a ridge above 0, rounding cannot make it fail. */
void inverse_cholesky_factor(size_t n, double *matrix, double ridge, float *inverse);

#endif
