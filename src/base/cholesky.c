#include "base/cholesky.h"

#include <math.h>
#include <string.h>

static void factorise(size_t n, double *lower, double ridge) {
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            double rest = lower[i * n + j];
            for (size_t k = 0; k < j; k++) {
                rest -= lower[i * n + k] * lower[j * n + k];
            }
            lower[i * n + j] = i == j ? sqrt(fmax(rest, 0) + ridge) : rest / lower[j * n + j];
        }
    }
}

void inverse_cholesky_factor(size_t n, double *matrix, double ridge, float *inverse) {
    factorise(n, matrix, ridge);
    memset(inverse, 0, n * n * sizeof *inverse);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            double rest = i == j;
            for (size_t k = j; k < i; k++) {
                rest -= matrix[i * n + k] * inverse[k * n + j];
            }
            inverse[i * n + j] = (float)(rest / matrix[i * n + i]);
        }
    }
}
