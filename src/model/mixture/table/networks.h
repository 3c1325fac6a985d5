/* The mixture's two networks for tables, where a row is one site and its species start at 1/2. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_NETWORKS_H
#define PSBC_MODEL_MIXTURE_TABLE_NETWORKS_H

#include "model/network.h"

extern const struct network_ops embedded_mixture_ops, direct_mixture_ops;

/* For network_ops.fields, from the first row of centred[layers + 1][TILE][species]. */
static inline psbc_status site_fields(const struct network *network, const float *centred,
                                      psbc_array **array) {
    const size_t layers = network->config.settings.layers;
    const size_t species = network->config.settings.species;
    TRY(array_new(4, (size_t[]){layers + 1, 1, 1, species}, array));
    for (size_t n = 0; n <= layers; n++) {
        network->kernels->rescale(species, 1, 0.5F, centred + n * TILE * species,
                                  (*array)->values + n * species);
    }
    return PSBC_OK;
}

#endif
