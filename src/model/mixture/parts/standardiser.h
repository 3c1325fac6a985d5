/* Running statistics that give each species mean 0 and one spread before it is weighed:
 *
 *     standardised = gain (z - centre)
 *
 * Deep fields lie close to one phase and vary little, so without this their weights learn slowly.
 * Unlike batch normalisation it uses earlier minibatches, so rows stay independent, and gradients
 * treat it as fixed. */
#ifndef PSBC_MODEL_MIXTURE_PARTS_STANDARDISER_H
#define PSBC_MODEL_MIXTURE_PARTS_STANDARDISER_H

#include "model/network.h"

struct standardiser {
    size_t rows, species; /* it keeps statistics for several fields, a row each */
    float *centre, *gain; /* fixed tensors [rows][species] */
};

/* A row's sums are those of species_moments, and then the number of sites, padded. */
static inline size_t standardiser_row_sums(size_t species) {
    return 2 * species + PAD;
}

/* Declares its tensors under the two names. */
void standardiser_build(struct standardiser *self, struct network *network, size_t rows,
                        size_t species, const char *const names[2]);
/* Makes it change nothing. */
void standardiser_reset(struct standardiser *self);
/* Adds field[sites][species] to the row's sums, unless they already hold one: a field from each
 * shard is sample enough. */
void standardiser_observe(const struct standardiser *self, const struct kernels *kernels,
                          size_t row, size_t sites, const float *field, float *sums);
void standardiser_adapt(struct standardiser *self, const float *sums, float rate);
/* Turns weights[outputs][species] and their offsets from those for standardised fields into those
 * for plain ones; and the gradient of such weights, given the offsets', the other way. */
void standardiser_fold(const struct standardiser *self, const struct kernels *kernels, size_t row,
                       size_t outputs, float *weights, float *offsets);
void standardiser_fold_back(const struct standardiser *self, size_t row, size_t outputs,
                            const float *offset_gradient, float *gradient);
/* Standardises field[sites][species] in place; with `centred` false it only applies the gain, as
 * an adjoint needs. */
void standardiser_apply(const struct standardiser *self, size_t row, size_t sites, bool centred,
                        float *field);

#endif
