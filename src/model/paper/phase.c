#include "model/paper/phase.h"

#include <string.h>

void phase_build(struct phase *phase, const struct route *route, struct blocks *blocks,
                 struct network *network, struct arena *arena) {
    const struct settings *settings = &network->config.settings;
    *phase = (struct phase){
        .layers = settings->layers, .share = settings->share, .route = route, .blocks = blocks};
    if (settings->phase == PHASE_NONE) {
        return;
    }
    phase->count = settings->phase == PHASE_SUBORDINATE ? settings->npt : 1;
    phase->weights =
        network_declare(network, (struct tensor){"w_p",
                                                 {weight_groups(settings), phase->count},
                                                 RATE_P,
                                                 .decays = true,
                                                 .decay_target = 0.5F});
    phase->states = TAKE(arena, float, (phase->layers + 1) * phase->count);
    phase->adjoint = TAKE(arena, float, phase->count);
}

void phase_forward(struct phase *phase, const struct kernels *kernels, float dt, float gain,
                   float *readout) {
    const size_t count = phase->count;
    for (size_t n = 0; n < phase->layers && count > 0; n++) {
        phase->route->phase_step(kernels, count, dt, phase->weights + n / phase->share * count,
                                 phase->states + n * count, phase->states + (n + 1) * count);
    }
    const float factor = -2 * gain / (float)phase->blocks->features;
    if (count > 1) {
        blocks_expand(phase->blocks, kernels, phase->states + phase->layers * count, factor, 0,
                      readout);
        return;
    }
    const float everywhere = factor * (count == 1 ? phase->states[phase->layers] : -0.5F);
    for (size_t f = 0; f < phase->blocks->features; f++) {
        readout[f] = everywhere;
    }
}

void phase_backward(struct phase *phase, const struct kernels *kernels, float dt, float gain,
                    const float *readout_sums, float *gradient) {
    const size_t count = phase->count;
    const float factor = -2 * gain / (float)phase->blocks->features;
    memset(phase->adjoint, 0, count * sizeof *phase->adjoint);
    if (count > 1) {
        blocks_reduce(phase->blocks, kernels, readout_sums, factor, phase->adjoint);
    } else {
        for (size_t f = 0; f < phase->blocks->features; f++) {
            phase->adjoint[0] += factor * readout_sums[f];
        }
    }
    for (size_t n = phase->layers; n-- > 0;) {
        const size_t row = n / phase->share * count;
        phase->route->phase_step_back(kernels, count, dt, phase->weights + row,
                                      phase->states + n * count, phase->adjoint, gradient + row);
    }
}
