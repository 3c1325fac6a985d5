/* The plain route: the paper's equations as loops, for any reaction term and any size.
 *
 * A field is [padded features][TILE rows] and holds U - 1/2. Only the linear steps, which are the
 * scaling and the diffusion, go through the kernels. */
#include "model/paper/evolution.h"
#include "model/paper/reaction.h"

/* z + dt f, where z and the threshold are both less 1/2. */
static float euler_step(float z, float dt, double threshold) {
    return (float)(z + dt * reaction(z + 0.5, threshold + 0.5));
}

/* Turns the adjoint of that step's result into that of z. Returns the threshold's gradient. */
static double euler_step_back(float z, float dt, double threshold, float *adjoint) {
    const double of_result = *adjoint;
    *adjoint = (float)(of_result * (1 + dt * reaction_du(z + 0.5, threshold + 0.5)));
    return of_result * dt * reaction_dalpha(z + 0.5, threshold + 0.5);
}

/* The paper's (2.14): U' = (I - eps^2 D)^-1 (U + dt f(U; alpha)). */
static void step(const struct evolution *self, const struct kernels *kernels, size_t n,
                 const float *before, float *after) {
    const float *thresholds = self->thresholds + n * self->padded;
    for (size_t f = 0; f < self->features; f++) {
        for (size_t at = f * TILE; at < (f + 1) * TILE; at++) {
            after[at] = euler_step(before[at], self->dt, thresholds[f]);
        }
    }
    diffusion_apply(&self->diffusion, kernels, 0, before, after);
}

static void step_back(const struct evolution *self, const struct kernels *kernels, size_t n,
                      const struct step_fields *fields, float *sums) {
    diffusion_apply_back(&self->diffusion, kernels, 0, fields, sums + self->diffusion_sums);
    const float *thresholds = self->thresholds + n * self->padded;
    for (size_t f = 0; f < self->features; f++) {
        double gradient = 0;
        for (size_t at = f * TILE; at < (f + 1) * TILE; at++) {
            gradient +=
                euler_step_back(fields->before[at], self->dt, thresholds[f], &fields->adjoint[at]);
        }
        sums[n * self->padded + f] += (float)gradient;
    }
    diffusion_add_explicit_adjoint(&self->diffusion, kernels, fields);
}

/* The work is the fields, and for training also an adjoint and a spare field. */
static size_t work_size(const struct evolution *self, enum pass pass) {
    return (field_slots(pass, self->layers) + (pass == PASS_TRAIN ? 2 : 0)) * self->padded * TILE;
}

static float *field_at(const struct evolution *self, const struct batch *batch, size_t n) {
    return batch->work + field_slot(batch->pass, n) * self->padded * TILE;
}

static void forward(const struct evolution *self, const struct kernels *kernels,
                    const struct affine *affine, const struct batch *batch, float *margins) {
    kernels->tile_load(affine, &batch->rows, field_at(self, batch, 0));
    for (size_t n = 0; n < self->layers; n++) {
        step(self, kernels, n, field_at(self, batch, n), field_at(self, batch, n + 1));
    }
    const float *last = field_at(self, batch, self->layers);
    for (size_t row = 0; row < batch->rows.count; row++) {
        double margin = 0;
        for (size_t f = 0; f < self->features; f++) {
            margin += (double)self->readout[f] * last[f * TILE + row];
        }
        margins[row] = (float)margin;
    }
}

static void backward(const struct evolution *self, const struct kernels *kernels,
                     const struct affine *affine, const struct batch *batch,
                     const float *margin_gradients, float *sums) {
    (void)affine;
    const float *last = field_at(self, batch, self->layers);
    float *adjoint = field_at(self, batch, self->layers + 1);
    float *spare = field_at(self, batch, self->layers + 2);
    for (size_t f = 0; f < self->features; f++) {
        double gradient = 0;
        for (size_t row = 0; row < TILE; row++) {
            gradient += (double)margin_gradients[row] * last[f * TILE + row];
            adjoint[f * TILE + row] = margin_gradients[row] * self->readout[f];
        }
        sums[self->readout_sums + f] += (float)gradient;
    }
    for (size_t n = self->layers; n-- > 0;) {
        const struct step_fields fields = {field_at(self, batch, n), field_at(self, batch, n + 1),
                                           adjoint, spare};
        step_back(self, kernels, n, &fields, sums);
    }
}

static float finish_sums(const struct evolution *self, const struct kernels *kernels, float *sums) {
    (void)self;
    (void)kernels;
    (void)sums;
    return 1;
}

static void phase_step(const struct kernels *kernels, size_t count, float dt, const float *beta,
                       const float *phase, float *next) {
    (void)kernels;
    for (size_t i = 0; i < count; i++) {
        next[i] = euler_step(phase[i], dt, beta[i] - 0.5);
    }
}

static void phase_step_back(const struct kernels *kernels, size_t count, float dt,
                            const float *beta, const float *phase, float *adjoint,
                            float *beta_gradient) {
    (void)kernels;
    for (size_t i = 0; i < count; i++) {
        beta_gradient[i] += (float)euler_step_back(phase[i], dt, beta[i] - 0.5, &adjoint[i]);
    }
}

const struct route plain_route = {
    .work_size = work_size,
    .forward = forward,
    .backward = backward,
    .finish_sums = finish_sums,
    .step = step,
    .phase_step = phase_step,
    .phase_step_back = phase_step_back,
};
