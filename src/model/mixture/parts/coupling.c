#include "model/mixture/parts/coupling.h"

#include <math.h>

psbc_status check_species(size_t species) {
    return species % PAD == 0
               ? PSBC_OK
               : FAIL(PSBC_BAD_USAGE, "{species} takes a multiple of %d, not %zu", PAD, species);
}

psbc_status coupling_build(struct coupling *coupling, struct network *network, struct arena *arena,
                           struct coupling_plan plan) {
    const size_t layers = plan.layers;
    const size_t species = plan.species;
    const struct settings *settings = &network->config.settings;
    TRY(check_species(species));
    *coupling =
        (struct coupling){.layers = layers, .species = species, .dt = (float)settings->dt_u};
    coupling->weights = network_declare(network, (struct tensor){plan.weights_name,
                                                                 {layers, species, species},
                                                                 RATE_U,
                                                                 .lr_scale = plan.lr_scale,
                                                                 .decays = true,
                                                                 .muon_rounds = plan.muon_rounds});
    coupling->offsets = network_declare(
        network, (struct tensor){plan.offsets_name, {layers, species}, .rate = RATE_U});
    coupling->matrix = TAKE(arena, float, layers *species *species);
    coupling->transposed = TAKE(arena, float, layers *species *species);
    coupling->bias = TAKE(arena, float, layers *species);
    coupling->sum_count = layers * species * (species + 1);
    return PSBC_OK;
}

void coupling_init_weights(struct coupling *coupling, struct random *random, double strength) {
    const size_t species = coupling->species;
    random_normals(random, coupling->weights, coupling->layers * species * species, 0,
                   strength / sqrt((double)species));
}

void coupling_prepare(struct coupling *coupling, const struct kernels *kernels) {
    const size_t species = coupling->species;
    const size_t square = species * species;
    kernels->rescale(coupling->layers * square, -coupling->dt, 0, coupling->weights,
                     coupling->transposed);
    kernels->rescale(coupling->layers * species, -coupling->dt, 0, coupling->offsets,
                     coupling->bias);
    for (size_t n = 0; n < coupling->layers; n++) {
        if (coupling->standardiser) {
            standardiser_fold(coupling->standardiser, kernels, n, species,
                              coupling->transposed + n * square, coupling->bias + n * species);
        }
        for (size_t c = 0; c < species; c++) {
            coupling->transposed[n * square + c * species + c] += coupling->dt;
        }
        kernels->transpose(species, species, coupling->transposed + n * square,
                           coupling->matrix + n * square);
    }
}

void coupling_drive(const struct coupling *coupling, const struct kernels *kernels, size_t layer,
                    size_t sites, const float *field, bool driven, float *drive) {
    const size_t species = coupling->species;
    kernels->multiply(
        &(struct product){sites, species, species, .a = field, .a_row = species, .a_step = 1,
                          .b = coupling->matrix + layer * species * species, .b_row = species,
                          .start = driven ? drive : coupling->bias + layer * species,
                          .start_row = driven ? species : 0, .c = drive, .c_row = species});
}

void coupling_drive_back(const struct coupling *coupling, const struct kernels *kernels,
                         size_t layer, size_t sites, const float *field, const float *drive_adjoint,
                         bool adds, float *adjoint, float *sums) {
    const size_t species = coupling->species;
    const size_t square = species * species;
    float *matrix_sums = sums + layer * square;
    kernels->multiply(&(struct product){species, species, sites, .a = drive_adjoint, .a_row = 1,
                                        .a_step = species, .b = field, .b_row = species,
                                        .start = matrix_sums, .start_row = species,
                                        .c = matrix_sums, .c_row = species});
    kernels->multiply(&(struct product){
        sites, species, species, .a = drive_adjoint, .a_row = species, .a_step = 1,
        .b = coupling->transposed + layer * square, .b_row = species,
        .start = adds ? adjoint : NULL, .start_row = species, .c = adjoint, .c_row = species});
}

void coupling_finish_gradient(const struct coupling *coupling, const struct network *network,
                              const float *sums, float *gradient) {
    network->kernels->rescale(coupling->sum_count, -coupling->dt, 0, sums,
                              gradient_of(network, coupling->weights, gradient));
    const size_t species = coupling->species;
    for (size_t n = 0; coupling->standardiser && n < coupling->layers; n++) {
        standardiser_fold_back(coupling->standardiser, n, species,
                               gradient_of(network, coupling->offsets, gradient) + n * species,
                               gradient_of(network, coupling->weights, gradient) +
                                   n * species * species);
    }
}
