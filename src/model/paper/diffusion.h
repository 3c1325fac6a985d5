/* A layer's step with its diffusion, on fields [features][TILE]:
 *
 *     (I - (1 - theta) A_y)(I - (1 - theta) A_x) U' = R + theta (A_x + A_y) U
 *
 * R is U after its reaction, and A = eps^2 D. One axis and theta = 0 give the paper's scheme. An
 * edge's strength is eps^2 exp(w), where w is 0, one trained weight, or a weight for each edge. */
#ifndef PSBC_MODEL_PAPER_DIFFUSION_H
#define PSBC_MODEL_PAPER_DIFFUSION_H

#include "model/network.h"
#include "model/paper/axis.h"

struct diffusion {
    size_t axis_count; /* 0 if eps is 0 */
    struct axis axes[2];
    size_t features;
    double eps_squared, theta;
    float *weights; /* the caller's [weight_count] */
    size_t weight_count, sum_count;
    double *strengths; /* [axis_count][features] */
    bool assembled;
};

psbc_status diffusion_build(struct diffusion *diffusion, const struct network_config *config,
                            struct arena *arena);
/* While training, it first limits the weights so that an explicit step keeps the maximum
 * principle. */
void diffusion_prepare(struct diffusion *diffusion, bool training);
void diffusion_forward(const struct diffusion *diffusion, const struct kernels *kernels,
                       const struct layer *layer, float *after);
/* Turns the adjoint of `after` into that of the field before the layer, using a spare field. */
void diffusion_backward(const struct diffusion *diffusion, const struct kernels *kernels,
                        const struct layer *layer, const float *after, float *adjoint, float *spare,
                        float *dt_alpha_sums, float *sums);
void diffusion_finish_gradient(const struct diffusion *diffusion, const float *sums,
                               float *gradient);

#endif
