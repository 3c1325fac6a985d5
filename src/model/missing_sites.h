/* Lets a network learn that a value is missing.
 *
 * A feature that is missing in some training rows gets one more site. It holds the paper's
 * normalisation of "1 if missing, else 0", does not evolve, and has its own phase P for each
 * output, made by one Patankar step from 1/2:
 *
 *     output += factor (1 - 2P)(u - 1/2) */
#ifndef PSBC_MODEL_MISSING_SITES_H
#define PSBC_MODEL_MISSING_SITES_H

#include "model/network.h"

#include <math.h>
#include <string.h>

/* Explanations hide a value behind this NaN, so that not even its absence tells the model anything.
 */
#define HIDDEN_VALUE __builtin_nanf("0x1dde")

/* 1 for a missing value, NaN for a hidden one, and otherwise 0. */
static inline float missing_indicator(float value) {
    const float hidden = HIDDEN_VALUE;
    uint32_t bits[2];
    memcpy(&bits[0], &value, sizeof value);
    memcpy(&bits[1], &hidden, sizeof hidden);
    return bits[0] == bits[1] ? NAN : (float)(isnan(value) != 0);
}

/* The fraction of rows that lack the feature, if that is worth learning, and otherwise 0. A
 * column's features go missing together, so only its first counts. */
float missing_rate(const struct moments *moments, const struct schema *schema, size_t feature);
size_t missing_count(const struct moments *moments, const struct schema *schema);

struct missing_sites {
    size_t count, outputs;
    size_t sum_count;       /* [outputs][count] */
    float *beta;            /* tensor [outputs][count] */
    float *features, *rate; /* tensors [count] */
    float *signs;           /* factor (1 - 2P), like beta */
    float factor;
};

/* A network declares its trained tensors before its fixed ones, so there are two steps. */
void missing_sites_build(struct missing_sites *self, struct network *network, struct arena *arena,
                         size_t outputs);
void missing_sites_declare_fixed(struct missing_sites *self, struct network *network);
void missing_sites_fit(struct missing_sites *self, const struct moments *moments,
                       const struct schema *schema);
/* Checks the fixed tensors, which may come from a file. */
psbc_status missing_sites_check(const struct missing_sites *self, size_t features);
void missing_sites_init_weights(struct missing_sites *self);
void missing_sites_prepare(struct missing_sites *self, const struct kernels *kernels, float factor);
/* u - 1/2 at site k. */
float missing_site_value(const struct missing_sites *self, const struct row_pointers *rows,
                         size_t row, size_t k);
/* Adds to outputs[rows][outputs]. */
void missing_sites_forward(const struct missing_sites *self, const struct row_pointers *rows,
                           float *outputs);
void missing_sites_backward(const struct missing_sites *self, const struct row_pointers *rows,
                            const float *output_gradients, float *sums);
/* Returns the gradient of the factor's logarithm. */
float missing_sites_finish_gradient(const struct missing_sites *self, const struct network *network,
                                    float *sums, float *gradient);

#endif
