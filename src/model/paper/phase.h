/* The paper's phase equation (1.6b), P' = P + dt f(P; beta) from P = 1/2, and the read-out that
 * it gives each feature: (1 - 2P) / Nu. */
#ifndef PSBC_MODEL_PAPER_PHASE_H
#define PSBC_MODEL_PAPER_PHASE_H

#include "model/paper/blocks.h"
#include "model/paper/evolution.h"

struct phase {
    size_t count; /* Np; with 0 there is no phase, and P is 0 */
    size_t layers, share;
    const struct route *route;
    struct blocks *blocks;
    float *weights; /* tensor [groups][count] */
    float *states;  /* [layers + 1][count], centred */
    float *adjoint;
};

static inline size_t weight_groups(const struct settings *settings) {
    return divide_up(settings->layers, settings->share);
}

void phase_build(struct phase *phase, const struct route *route, struct blocks *blocks,
                 struct network *network, struct arena *arena);
/* readout[features] = gain (1 - 2P) / Nu */
void phase_forward(struct phase *phase, const struct kernels *kernels, float dt, float gain,
                   float *readout);
/* From the gradient of the read-out to that of the weights. */
void phase_backward(struct phase *phase, const struct kernels *kernels, float dt, float gain,
                    const float *readout_sums, float *gradient);

#endif
