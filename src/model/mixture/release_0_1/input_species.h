/* A table's input species. Each is one feature under the paper's normalisation with its own min and
 * max: first every feature over its bulk, then, for those with more than two values, ramps between
 * neighbouring quantiles. Then come indicators, which are 1 where a feature is missing. Spare ones
 * pad the count and stay at 1/2. */
#ifndef PSBC_MODEL_MIXTURE_RELEASE_0_1_INPUT_SPECIES_H
#define PSBC_MODEL_MIXTURE_RELEASE_0_1_INPUT_SPECIES_H

#include "model/mixture/release_0_1/ramps.h"
#include "model/scaling.h"

struct input_species {
    size_t count, features;
    size_t used;         /* those that are not spare, once fitted */
    float *source;       /* tensor [count]: each one's feature f, or -1 - f for an indicator */
    int32_t *feature_of; /* each f as an integer */
    int32_t *indicators; /* which of the species are indicators */
    size_t indicator_count;
    struct scaling scaling;
};

psbc_status input_species_build(struct input_species *inputs, struct network *network,
                                struct arena *arena);
psbc_status input_species_fit(struct input_species *inputs, const struct moments *moments,
                              const struct schema *schema, const struct ramp_list *ramps);
psbc_status input_species_load(struct input_species *inputs);
/* One row to centred[count]. */
void input_species_fill(const struct input_species *inputs, const struct kernels *kernels,
                        const void *row, psbc_type type, float *centred);

#endif
