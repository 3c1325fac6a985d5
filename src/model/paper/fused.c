/* The fused route: the fastest kernels that fit the settings. They have the paper's cubic built in;
 * kernels/loops/cubic.inc derives their forms of it.
 *
 * A fixed, fully implicit diffusion is a constant linear map D. Its last use is moved into the
 * readout, r . D z = (D^T r) . z, where it costs one solve a batch in place of one a row. */
#include "model/paper/evolution.h"

#include <string.h>

enum fusion {
    POINTWISE,   /* no diffusion, and all layers in registers */
    LAST_TWO,    /* the last diffusion is in the readout, and the last two layers are one kernel */
    FOLDED,      /* the last diffusion is in the readout */
    STEP_BY_STEP /* every field is made */
};

static enum fusion fusion_of(const struct evolution *self, enum pass pass) {
    const struct diffusion *diffusion = &self->diffusion;
    const size_t layers = self->layers;
    if (pass == PASS_TRACE) {
        return STEP_BY_STEP;
    }
    if (diffusion->axis_count == 0) {
        return layers <= POINTWISE_LAYERS ? POINTWISE : STEP_BY_STEP;
    }
    if (diffusion->weight_count > 0 || diffusion->theta > 0) {
        return STEP_BY_STEP;
    }
    return layers == 1 ? POINTWISE : diffusion->axis_count == 1 ? LAST_TWO : FOLDED;
}

static size_t folded_axes(const struct evolution *self) {
    return fusion_of(self, PASS_TRAIN) == STEP_BY_STEP ? 0 : self->diffusion.axis_count;
}

static void build(struct evolution *self, struct arena *arena) {
    self->fused.layers = self->layers;
    self->fused.dt_alpha = TAKE(arena, float, self->layers * self->padded);
    self->fused.last_terms = TAKE(arena, float, LAST_TERMS * self->padded);
    self->fused.readout = folded_axes(self) ? TAKE(arena, float, self->padded) : self->readout;
}

static void prepare(struct evolution *self, const struct kernels *kernels) {
    self->fused.dt = self->dt;
    kernels->rescale(self->layers * self->padded, self->dt, 0, self->thresholds,
                     self->fused.dt_alpha);
    if (folded_axes(self) > 0) {
        memcpy(self->fused.readout, self->readout, self->padded * sizeof *self->readout);
    }
    for (size_t a = folded_axes(self); a-- > 0;) {
        kernels->band_solve_one(&self->diffusion.axes[a].factors[1], self->fused.readout);
    }
    if (fusion_of(self, PASS_TRAIN) == POINTWISE) {
        kernels->pointwise_prepare(self->features, &self->fused);
    }
}

/* The work is the fields, and for training also an adjoint and a spare field. */
static size_t work_size(const struct evolution *self, enum pass pass) {
    const size_t count = field_slots(pass, self->layers) + (pass == PASS_TRAIN ? 2 : 0);
    return fusion_of(self, pass) == POINTWISE ? 0 : count * self->padded * TILE;
}

/* A step can work in place unless it is kept, or its explicit part needs the field before it. */
static float *field_at(const struct evolution *self, const struct batch *batch, size_t layer) {
    const bool in_place = batch->pass == PASS_PREDICT && self->diffusion.theta == 0;
    return batch->work + (in_place ? 0 : field_slot(batch->pass, layer)) * self->padded * TILE;
}

static struct layer layer_of(const struct evolution *self, size_t n, const float *before) {
    return (struct layer){self->features, self->dt, self->fused.dt_alpha + n * self->padded,
                          before};
}

/* Whether nothing comes between the reaction and the first solve, so that one kernel does both. */
static bool solve_follows_reaction(const struct diffusion *diffusion) {
    return diffusion->axis_count > 0 && diffusion->theta == 0;
}

static void step(const struct evolution *self, const struct kernels *kernels, size_t n,
                 const float *before, float *after) {
    const struct layer layer = layer_of(self, n, before);
    const bool together = solve_follows_reaction(&self->diffusion);
    if (together) {
        kernels->react_and_solve(&self->diffusion.axes[0].factors[0], &layer, after);
    } else {
        kernels->tile_react(&layer, after);
    }
    diffusion_apply(&self->diffusion, kernels, together, before, after);
}

static void step_back(const struct evolution *self, const struct kernels *kernels, size_t n,
                      const struct step_fields *fields, float *sums) {
    const struct diffusion *diffusion = &self->diffusion;
    const struct layer layer = layer_of(self, n, fields->before);
    /* A trained diffusion needs the adjoint between the two. */
    const bool together = solve_follows_reaction(diffusion) && diffusion->weight_count == 0;
    diffusion_apply_back(diffusion, kernels, together, fields, sums + self->diffusion_sums);
    if (together) {
        kernels->solve_and_react_back(&diffusion->axes[0].factors[1], &layer, fields->adjoint,
                                      sums + n * self->padded);
    } else {
        kernels->tile_react_back(&layer, fields->adjoint, sums + n * self->padded);
    }
    diffusion_add_explicit_adjoint(diffusion, kernels, fields);
}

/* How many of the first layers react and diffuse by themselves. */
static size_t whole_layers(const struct evolution *self, enum fusion fusion) {
    return self->layers - (fusion == LAST_TWO ? 2 : fusion == FOLDED ? 1 : 0);
}

static void forward(const struct evolution *self, const struct kernels *kernels,
                    const struct affine *affine, const struct batch *batch, float *margins) {
    const enum fusion fusion = fusion_of(self, batch->pass);
    if (fusion == POINTWISE) {
        kernels->pointwise_forward(affine, &self->fused, &batch->rows, margins);
        return;
    }
    const size_t whole = whole_layers(self, fusion);
    kernels->tile_load(affine, &batch->rows, batch->work);
    for (size_t n = 0; n < whole; n++) {
        step(self, kernels, n, field_at(self, batch, n), field_at(self, batch, n + 1));
    }
    float *last = field_at(self, batch, whole + (fusion != STEP_BY_STEP));
    if (fusion == LAST_TWO) {
        kernels->last_layers_forward(&self->diffusion.axes[0].factors[0], &self->fused,
                                     field_at(self, batch, whole), last, margins);
    } else if (fusion == FOLDED) {
        const struct layer layer = layer_of(self, whole, field_at(self, batch, whole));
        kernels->tile_react(&layer, last);
        kernels->tile_read(self->features, self->fused.readout, last, margins);
    } else {
        kernels->tile_read(self->features, self->readout, last, margins);
    }
}

static void backward(const struct evolution *self, const struct kernels *kernels,
                     const struct affine *affine, const struct batch *batch,
                     const float *margin_gradients, float *sums) {
    const enum fusion fusion = fusion_of(self, batch->pass);
    if (fusion == POINTWISE) {
        kernels->pointwise_backward(affine, &self->fused, &batch->rows, margin_gradients, sums);
        return;
    }
    const size_t whole = whole_layers(self, fusion);
    const size_t last = whole + (fusion != STEP_BY_STEP);
    /* Only a trained diffusion needs the last field again. */
    float *adjoint = field_at(self, batch, last + (self->diffusion.weight_count > 0));
    float *spare = field_at(self, batch, self->layers + 2);
    if (fusion == LAST_TWO) {
        kernels->last_layers_backward(&self->diffusion.axes[0].factors[1], &self->fused,
                                      field_at(self, batch, whole), adjoint, margin_gradients,
                                      sums);
    } else {
        kernels->tile_read_back(self->features, self->fused.readout, field_at(self, batch, last),
                                margin_gradients, adjoint, sums + self->readout_sums);
    }
    if (fusion == FOLDED) {
        const struct layer layer = layer_of(self, whole, field_at(self, batch, whole));
        kernels->tile_react_back(&layer, adjoint, sums + whole * self->padded);
    }
    for (size_t n = whole; n-- > 0;) {
        const struct step_fields fields = {field_at(self, batch, n), field_at(self, batch, n + 1),
                                           adjoint, spare};
        step_back(self, kernels, n, &fields, sums);
    }
}

/* The kernels sum the gradients of D^T r and of dt alpha. */
static float finish_sums(const struct evolution *self, const struct kernels *kernels, float *sums) {
    for (size_t a = 0; a < folded_axes(self); a++) {
        kernels->band_solve_one(&self->diffusion.axes[a].factors[0], sums + self->readout_sums);
    }
    return self->dt;
}

static void phase_step(const struct kernels *kernels, size_t count, float dt, const float *beta,
                       const float *phase, float *next) {
    kernels->phase_step(count, dt, beta, phase, next);
}

static void phase_step_back(const struct kernels *kernels, size_t count, float dt,
                            const float *beta, const float *phase, float *adjoint,
                            float *beta_gradient) {
    kernels->phase_step_back(count, dt, beta, phase, adjoint, beta_gradient);
}

const struct route fused_route = {
    .build = build,
    .prepare = prepare,
    .work_size = work_size,
    .forward = forward,
    .backward = backward,
    .finish_sums = finish_sums,
    .step = step,
    .phase_step = phase_step,
    .phase_step_back = phase_step_back,
};
