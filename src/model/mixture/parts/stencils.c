#include "model/mixture/parts/stencils.h"

#include <math.h>

void stencils_build(struct stencils *stencils, struct network *network, struct arena *arena,
                    size_t layers, struct grid grid, const char *name) {
    stencils->layers = layers;
    stencils->species = grid.species;
    stencils->points = grid.height > 1 ? STENCIL_POINTS : 3;
    stencils->count = stencils_offset(stencils, layers);
    stencils->logits = network_declare(
        network, (struct tensor){
                     name, {layers, STENCIL_POINTS, grid.species}, RATE_DIFFUSION, .lr_scale = 3});
    stencils->weights = TAKE(arena, float, stencils->count);
}

void stencils_prepare(struct stencils *stencils) {
    const size_t species = stencils->species;
    for (size_t n = 0; n < stencils->layers; n++) {
        for (size_t c = 0; c < species; c++) {
            const float *logits = stencils->logits + stencils_offset(stencils, n) + c;
            float *weights = stencils->weights + stencils_offset(stencils, n) + c;
            float largest = logits[0];
            float total = 0;
            for (size_t d = 1; d < stencils->points; d++) {
                largest = logits[d * species] > largest ? logits[d * species] : largest;
            }
            for (size_t d = 0; d < stencils->points; d++) {
                total += weights[d * species] = expf(logits[d * species] - largest);
            }
            for (size_t d = 0; d < stencils->points; d++) {
                weights[d * species] /= total;
            }
        }
    }
}

void stencils_finish_gradient(const struct stencils *stencils, const struct network *network,
                              const float *sums, float *gradient) {
    const size_t species = stencils->species;
    float *logit_gradient = gradient_of(network, stencils->logits, gradient);
    for (size_t n = 0; n < stencils->layers; n++) {
        for (size_t c = 0; c < species; c++) {
            const size_t first = stencils_offset(stencils, n) + c;
            const size_t end = first + STENCIL_POINTS * species;
            float mean = 0;
            for (size_t i = first; i < end; i += species) {
                mean += stencils->weights[i] * sums[i];
            }
            for (size_t i = first; i < end; i += species) {
                logit_gradient[i] = stencils->weights[i] * (sums[i] - mean);
            }
        }
    }
}
