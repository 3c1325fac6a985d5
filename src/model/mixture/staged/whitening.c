/* With the windows' second moments C = L L^T, the map is the inverse of L. */
#include "model/mixture/staged/whitening.h"

#include "base/cholesky.h"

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

static double ridge_for(size_t n, const double *moments) {
    double variance = 0;
    for (size_t i = 0; i < n; i++) {
        variance += moments[i * n + i] / (double)n;
    }
    return fmax(RIDGE * variance, 1e-12);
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
    inverse_cholesky_factor(n, moments, ridge_for(n, moments), map);
    free(arena.base);
    return PSBC_OK;
}
