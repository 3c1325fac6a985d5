/* U's layers in the two-class networks, from a row to its margin and back. There are two routes:
 * the plain one states the equations, and the fused one computes the same much faster. */
#ifndef PSBC_MODEL_PAPER_EVOLUTION_H
#define PSBC_MODEL_PAPER_EVOLUTION_H

#include "model/network.h"
#include "model/paper/diffusion.h"

struct evolution {
    size_t features, padded, layers;
    struct diffusion diffusion;
    /* The network sets these three before each prepare(). The arrays are 0 in their padding. */
    float dt;
    float *thresholds; /* [layers][padded]: alpha - 1/2 */
    float *readout;    /* [padded]: r, with margin = r . (U - 1/2) */

    struct reaction fused; /* the same, as the fused kernels take them */
    /* The sums are the thresholds' [layers][padded], r's [padded], and then the diffusion's. */
    size_t readout_sums, diffusion_sums, sum_count;
};

struct route {
    /* Takes the route's own arrays; NULL if it has none. */
    void (*build)(struct evolution *self, struct arena *arena);
    /* Follows diffusion_prepare(); NULL if there is nothing to do. */
    void (*prepare)(struct evolution *self, const struct kernels *kernels);
    /* A traced pass leaves its fields in the work, as [layers + 1][padded][TILE]. */
    size_t (*work_size)(const struct evolution *self, enum pass pass);
    void (*forward)(const struct evolution *self, const struct kernels *kernels,
                    const struct affine *affine, const struct batch *batch, float *margins);
    void (*backward)(const struct evolution *self, const struct kernels *kernels,
                     const struct affine *affine, const struct batch *batch,
                     const float *margin_gradients, float *sums);
    /* Makes r's sums its gradient, and returns the factor that makes the thresholds' theirs. */
    float (*finish_sums)(const struct evolution *self, const struct kernels *kernels, float *sums);
    /* Layer n by itself, on fields [padded][TILE]. */
    void (*step)(const struct evolution *self, const struct kernels *kernels, size_t n,
                 const float *before, float *after);
    /* One step of the centred phase, the paper's (1.6b). Going back, it turns the adjoint of `next`
     * into that of `phase`, and adds to beta's gradient. */
    void (*phase_step)(const struct kernels *kernels, size_t count, float dt, const float *beta,
                       const float *phase, float *next);
    void (*phase_step_back)(const struct kernels *kernels, size_t count, float dt,
                            const float *beta, const float *phase, float *adjoint,
                            float *beta_gradient);
};

extern const struct route plain_route, fused_route;

/* The plain route if the environment variable PSBC_PLAIN asks for it or reaction.h has another term
 * than the cubic; otherwise the fused one. */
const struct route *choose_route(void);
psbc_status evolution_build(struct evolution *self, const struct route *route,
                            const struct network_config *config, struct arena *arena);
void evolution_prepare(struct evolution *self, const struct route *route,
                       const struct kernels *kernels, bool training);

#endif
