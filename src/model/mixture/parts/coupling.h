/* The mixture's reaction. At each site,
 *
 *     alpha_c = 1/2 + w_c + sum_d K_cd (u_d - 1/2),   s_c = dt (u_c - alpha_c),
 *
 * and then a Patankar step. On centred fields s = z M + b, which is one matrix product.
 * With a standardiser, the sum takes gain_d (u_d - 1/2 - centre_d) for each species. */
#ifndef PSBC_MODEL_MIXTURE_PARTS_COUPLING_H
#define PSBC_MODEL_MIXTURE_PARTS_COUPLING_H

#include "model/mixture/parts/standardiser.h"

struct coupling {
    size_t layers, species;
    float dt;
    float *weights, *offsets;   /* tensors K [layers][species][species] and w [layers][species] */
    float *matrix, *transposed; /* M and its transpose, like K */
    float *bias;
    const struct standardiser *standardiser; /* with a row for each layer, or NULL */
    size_t sum_count;                        /* in the layout of K and then w */
};

struct coupling_plan {
    size_t layers, species;
    const char *weights_name, *offsets_name;
    float
        lr_scale; /* couplings of a few units are needed, so they move faster than other weights */
    size_t muon_rounds;
};

/* For a network that has one coupling for all its layers. */
static inline struct coupling_plan whole_coupling(const struct network *network) {
    const struct settings *settings = &network->config.settings;
    return (struct coupling_plan){settings->layers, settings->species, "coupling", "offset", 4,
                                  MUON_ROUNDS};
}

psbc_status check_species(size_t species);
psbc_status coupling_build(struct coupling *coupling, struct network *network, struct arena *arena,
                           struct coupling_plan plan);
void coupling_init_weights(struct coupling *coupling, struct random *random, double strength);
void coupling_prepare(struct coupling *coupling, const struct kernels *kernels);
/* All arrays are [sites][species]. If `driven`, `drive` comes in holding b plus other terms of s;
 * it goes out holding s. */
void coupling_drive(const struct coupling *coupling, const struct kernels *kernels, size_t layer,
                    size_t sites, const float *field, bool driven, float *drive);
/* Adds to K's sums, and sets the field's adjoint or `adds` to it. The sums of w come from
 * patankar_back. */
void coupling_drive_back(const struct coupling *coupling, const struct kernels *kernels,
                         size_t layer, size_t sites, const float *field, const float *drive_adjoint,
                         bool adds, float *adjoint, float *sums);
void coupling_finish_gradient(const struct coupling *coupling, const struct network *network,
                              const float *sums, float *gradient);

static inline float *coupling_offset_sums(const struct coupling *coupling, size_t layer,
                                          float *sums) {
    return sums + (coupling->layers * coupling->species + layer) * coupling->species;
}

#endif
