/* The hot kernels at MNIST's sizes, beside the vector peak, on one thread. Prints a JSON object a
 * line: the set, the kernel, and its median floating-point operations a second, where a
 * multiply-add is two. An argument names the one kernel to run. */
#include "kernels/kernels.h"
#include "base/memory.h"
#include "base/random.h"
#include "kernels/float_mode.h"
#include "peak.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { FEATURES = 784, SIDE = 14, SPECIES = 48, ROW = SIDE * SPECIES, SAMPLES = 31, CALLS = 200 };

static _Alignas(64) float arrays[6][FEATURES * TILE];
static _Alignas(64) uint8_t bytes[TILE + ROWS_AHEAD][FEATURES];
static const void *at[TILE + ROWS_AHEAD];
static int32_t order[FEATURES];

static const struct affine affine = {FEATURES, arrays[0], arrays[0] + FEATURES, arrays[0],
                                     arrays[0]};
static const struct reaction reaction = {
    2, 0.2F, arrays[0] + 2 * FEATURES, arrays[0] + 4 * FEATURES, arrays[0] + 5 * FEATURES, 0};
static const struct row_pointers rows = {at, TILE, PSBC_UINT8, ROWS_IN_RANGE};
static const struct band band = {FEATURES, 1, order, arrays[0], .in_order = true};
static const struct grid strip = {1, SIDE, SPECIES};

/* Each runs a kernel once and returns the number of values that it worked on. */
static double pointwise_forward(const struct kernels *k) {
    k->pointwise_forward(&affine, &reaction, &rows, arrays[5]);
    return FEATURES * TILE;
}

static double pointwise_backward(const struct kernels *k) {
    k->pointwise_backward(&affine, &reaction, &rows, arrays[1], arrays[5]);
    return FEATURES * TILE;
}

static double tile_load(const struct kernels *k) {
    k->tile_load(&affine, &rows, arrays[5]);
    return FEATURES * TILE;
}

static double last_layers_forward(const struct kernels *k) {
    k->last_layers_forward(&band, &reaction, arrays[1], arrays[5], arrays[4]);
    return FEATURES * TILE;
}

static double last_layers_backward(const struct kernels *k) {
    k->last_layers_backward(&band, &reaction, arrays[1], arrays[4], arrays[2], arrays[5]);
    return FEATURES * TILE;
}

static double multiply(const struct kernels *k) {
    k->multiply(&(struct product){SIDE, SPECIES, SPECIES, arrays[1], SPECIES, 1, arrays[2], SPECIES,
                                  arrays[3], 0, arrays[5], SPECIES});
    return ROW * SPECIES;
}

static double stencil(const struct kernels *k) {
    k->stencil(strip, arrays[0], arrays[1] + ROW, arrays[5]);
    return ROW;
}

static double stencil_back(const struct kernels *k) {
    k->stencil_back(strip, arrays[0], arrays[2], arrays[1] + ROW, arrays[5], arrays[4]);
    return ROW;
}

static double patankar(const struct kernels *k) {
    k->patankar(ROW, arrays[1], arrays[2], arrays[5]);
    return ROW;
}

static double patankar_back(const struct kernels *k) {
    k->patankar_back(SIDE, SPECIES, arrays[1], arrays[2], arrays[3], arrays[4], arrays[5],
                     arrays[5] + ROW);
    return ROW;
}

static double peak(const struct kernels *k) {
    return run_peak(k->name);
}

/* The counts are for one value, as the kernel's source has them; a division is one. */
static const struct subject {
    const char *name;
    double (*run)(const struct kernels *kernels);
    int calls, operations;
} subjects[] = {
    {"peak", peak, 1, 2},
    {"pointwise_forward", pointwise_forward, CALLS, 12},
    {"pointwise_backward", pointwise_backward, CALLS, 19},
    {"tile_load", tile_load, CALLS, 2},
    {"last_layers_forward", last_layers_forward, CALLS, 17},
    {"last_layers_backward", last_layers_backward, CALLS, 20},
    {"multiply", multiply, 10 * CALLS, 2},
    {"stencil", stencil, 10 * CALLS, 9},
    {"stencil_back", stencil_back, 10 * CALLS, 19},
    {"patankar", patankar, 10 * CALLS, 8},
    {"patankar_back", patankar_back, 10 * CALLS, 12},
};

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_rate(const struct kernels *kernels, const struct subject *subject) {
    double rates[SAMPLES];
    for (size_t subset = 0; subset < SAMPLES; subset++) {
        const double began = seconds();
        double values = 0;
        for (int call = 0; call < subject->calls; call++) {
            values += subject->run(kernels);
        }
        rates[subset] = values / (seconds() - began);
    }
    qsort(rates, SAMPLES, sizeof *rates, compare);
    return rates[SAMPLES / 2];
}

int main(int count, char **words) {
    struct random random = {1};
    for (size_t i = 0; i < COUNT_OF(arrays); i++) {
        random_normals(&random, arrays[i], COUNT_OF(arrays[i]), 0, 0.001);
    }
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i / FEATURES][i % FEATURES] = (uint8_t)random_bits(&random);
        at[i / FEATURES] = bytes[i / FEATURES];
        order[i % FEATURES] = (int32_t)(i % FEATURES);
    }
    (void)float_mode_enter();
    for (size_t set = 0; kernels_available(set); set++) {
        const struct kernels *kernels = kernels_available(set);
        for (size_t i = 0; run_peak(kernels->name) > 0 && i < COUNT_OF(subjects); i++) {
            if (count > 1 && strcmp(words[1], subjects[i].name) != 0) {
                continue;
            }
            const double rate = median_rate(kernels, &subjects[i]);
            printf("{\"set\": \"%s\", \"kernel\": \"%s\", \"flops\": %.4g}\n", kernels->name,
                   subjects[i].name, rate * subjects[i].operations);
        }
    }
    return 0;
}
