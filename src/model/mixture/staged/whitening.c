/* With the windows' second moments C = L L^T, the map is the inverse of L. It is written out here,
 * and not left to LAPACK, so that the same rows give the same bits under any BLAS and thread count.
 */
#include "model/mixture/staged/whitening.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_IMAGES = 1024, WINDOWS_WANTED = 1 << 15 };

/* This fraction of the mean variance is added to each, so that noise is not amplified. */
#define RIDGE 0.01

/* The lower triangle, from windows spread evenly over the rows and the sites. */
static void measure(const struct windows *windows, const struct kernels *kernels,
                    struct subset subset, const struct windows_work *work, double *moments) {
    const size_t n = windows->values;
    const size_t sites = windows->grid.height * windows->grid.width;
    const size_t images = size_min(subset.count, MOST_IMAGES);
    const size_t step = (images * sites / WINDOWS_WANTED) | 1;
    double count = 0;
    for (size_t i = 0; i < images; i++) {
        windows_gather(windows, kernels,
                       data_row(subset.data, subset.rows[i * subset.count / images]),
                       subset.data->type, work);
        for (size_t site = i % step; site < sites; site += step) {
            const float *seen = work->seen + site * n;
            for (size_t a = 0; a < n; a++) {
                for (size_t b = 0; b <= a; b++) {
                    moments[a * n + b] += (double)seen[a] * seen[b];
                }
            }
            count++;
        }
    }
    for (size_t i = 0; i < n * n; i++) {
        moments[i] /= fmax(count, 1);
    }
}

/* Cholesky's factor, in place. */
static void factorise(size_t n, double *lower) {
    double variance = 0;
    for (size_t i = 0; i < n; i++) {
        variance += lower[i * n + i] / (double)n;
    }
    const double ridge = fmax(RIDGE * variance, 1e-12);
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

static void invert(size_t n, const double *lower, float *inverse) {
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            double rest = i == j;
            for (size_t k = j; k < i; k++) {
                rest -= lower[i * n + k] * inverse[k * n + j];
            }
            inverse[i * n + j] = (float)(rest / lower[i * n + i]);
        }
    }
}

psbc_status whitening_fit(const struct windows *windows, const struct kernels *kernels,
                          struct subset subset, float *map) {
    const size_t n = windows->values;
    struct arena arena = {0};
    (void)windows_take_work(windows, &arena);
    (void)TAKE(&arena, double, n *n);
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    const struct windows_work work = windows_take_work(windows, &arena);
    double *moments = TAKE(&arena, double, n *n);
    measure(windows, kernels, subset, &work, moments);
    factorise(n, moments);
    invert(n, moments, map);
    free(arena.base);
    return PSBC_OK;
}
