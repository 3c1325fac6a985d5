/* The models as the documents write them: uncentred, with dense matrices, in double precision. They
 * share no code with the library. */
#ifndef PSBC_TESTS_REFERENCE_H
#define PSBC_TESTS_REFERENCE_H

#include "model/network.h"

#include <math.h>

struct reference {
    const struct network *network; /* for its config and the places of its tensors */
    const double *values;
};

static inline const double *tensor_in(struct reference r, const char *name) {
    const struct tensor *tensor = network_find(r.network, name);
    return tensor ? r.values + tensor->offset : NULL;
}

static inline double normalised(struct reference r, size_t i, double x) {
    const double min = tensor_in(r, "min")[i];
    const double max = tensor_in(r, "max")[i];
    const double unit = max > min ? fmin(fmax((x - min) / (max - min), 0), 1) : 0;
    return isnan(x) ? 0.5 : 0.5 + 0.5 * (unit - tensor_in(r, "mean")[i]);
}

static inline double patankar(double u, double s) {
    return (u + u * fmax(s, 0)) / (1 + u * fmax(s, 0) + (1 - u) * fmax(-s, 0));
}

/* The sum of (1 - 2P)(u - 1/2) over the sites for missing values. */
static inline double missing_terms(struct reference r, const void *row, psbc_type type,
                                   size_t output) {
    const size_t count = r.network->config.sizes.missing;
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        const bool missing = isnan(value_in(row, type, (size_t)tensor_in(r, "missing_source")[k]));
        const double p =
            patankar(0.5, 4 * (0.5 - tensor_in(r, "missing_beta")[output * count + k]));
        sum += (1 - 2 * p) * 0.5 * (missing - tensor_in(r, "missing_rate")[k]);
    }
    return sum;
}

/* outputs[subset.count][outputs] */
void reference_binary(struct reference r, struct subset subset, double *outputs);
/* Fills the standardised values that are read out, and returns their number. */
size_t reference_stages(struct reference r, const float *row, const float *kept, double *read);
/* Fills the values of the curves and then of the bags, and returns their number. */
size_t reference_embedding(struct reference r, const float *row, double *values);
/* kept[values that are read out] are the dropout's factors. */
void reference_mixture(struct reference r, const float *row, const float *kept, double *logits);

#endif
