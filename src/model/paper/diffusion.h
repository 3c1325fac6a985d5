/* A layer's diffusion, on fields [features][TILE]:
 *
 *     (I - (1 - theta) A_y)(I - (1 - theta) A_x) U' = R + theta (A_x + A_y) U
 *
 * R is U after its reaction, and A = eps^2 D. One axis and theta = 0 give the paper's (2.12). An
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
/* Turns `field` from R into U', where `before` is U. The caller has done the solves of any axes
 * below `first_solve`. */
void diffusion_apply(const struct diffusion *diffusion, const struct kernels *kernels,
                     size_t first_solve, const float *before, float *field);

/* What the backward pass of one layer works on. */
struct step_fields {
    const float *before, *after; /* U and U' */
    float *adjoint, *spare;
};

/* Turns the adjoint of U' into that of R, leaving any solves below `first_solve` to the caller. */
void diffusion_apply_back(const struct diffusion *diffusion, const struct kernels *kernels,
                          size_t first_solve, const struct step_fields *fields, float *sums);
/* Once the adjoint is back through the reaction, adds what reached U by the explicit term. */
void diffusion_add_explicit_adjoint(const struct diffusion *diffusion,
                                    const struct kernels *kernels,
                                    const struct step_fields *fields);
void diffusion_finish_gradient(const struct diffusion *diffusion, const float *sums,
                               float *gradient);

#endif
