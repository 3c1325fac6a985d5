#include "model/paper/evolution.h"

#include <string.h>

enum route {
    POINTWISE,   /* no diffusion, and all layers in registers */
    FUSED,       /* the last diffusion is in the readout, and the last two layers are one kernel */
    FOLDED,      /* the last diffusion is in the readout */
    STEP_BY_STEP /* every field is made */
};

static enum route route_of(const struct evolution *self, enum pass pass) {
    const struct diffusion *diffusion = &self->diffusion;
    const size_t layers = self->reaction.layers;
    if (pass == PASS_TRACE) {
        return STEP_BY_STEP;
    }
    if (diffusion->axis_count == 0) {
        return layers <= POINTWISE_LAYERS ? POINTWISE : STEP_BY_STEP;
    }
    if (diffusion->weight_count > 0 || diffusion->theta > 0) {
        return STEP_BY_STEP;
    }
    return layers == 1 ? POINTWISE : diffusion->axis_count == 1 ? FUSED : FOLDED;
}

bool evolution_takes_staged_rows(const struct settings *settings) {
    return settings->eps == 0 && settings->layers <= POINTWISE_LAYERS;
}

static size_t folded_axes(const struct evolution *self) {
    return route_of(self, PASS_TRAIN) == STEP_BY_STEP ? 0 : self->diffusion.axis_count;
}

static size_t readout_sums(const struct evolution *self) {
    return self->reaction.layers * self->padded;
}

static size_t diffusion_sums(const struct evolution *self) {
    return readout_sums(self) + self->padded;
}

psbc_status evolution_build(struct evolution *self, const struct network_config *config,
                            struct arena *arena) {
    TRY(diffusion_build(&self->diffusion, config, arena));
    self->features = config->features;
    self->padded = round_up(self->features, PAD);
    self->reaction.layers = config->settings.layers;
    self->reaction.dt_alpha = TAKE(arena, float, self->reaction.layers * self->padded);
    self->reaction.last_terms = TAKE(arena, float, LAST_TERMS * self->padded);
    self->readout = TAKE(arena, float, self->padded);
    self->reaction.readout = folded_axes(self) ? TAKE(arena, float, self->padded) : self->readout;
    self->sum_count = diffusion_sums(self) + self->diffusion.sum_count;
    return PSBC_OK;
}

void evolution_prepare(struct evolution *self, const struct kernels *kernels, bool training) {
    diffusion_prepare(&self->diffusion, training);
    if (folded_axes(self) > 0) {
        memcpy(self->reaction.readout, self->readout, self->padded * sizeof *self->readout);
    }
    for (size_t a = folded_axes(self); a-- > 0;) {
        kernels->band_solve_one(&self->diffusion.axes[a].factors[1], self->reaction.readout);
    }
    if (route_of(self, PASS_TRAIN) == POINTWISE) {
        kernels->pointwise_prepare(self->features, &self->reaction);
    }
}

/* The work is the fields, and for training also an adjoint and a spare field. */
size_t evolution_work_size(const struct evolution *self, enum pass pass) {
    const size_t count = field_slots(pass, self->reaction.layers) + (pass == PASS_TRAIN ? 2 : 0);
    return route_of(self, pass) == POINTWISE ? 0 : count * self->padded * TILE;
}

/* A step can work in place unless it is kept, or its explicit part needs the field before it. */
static float *field_at(const struct evolution *self, const struct batch *batch, size_t layer) {
    const bool in_place = batch->pass == PASS_PREDICT && self->diffusion.theta == 0;
    return batch->work + (in_place ? 0 : field_slot(batch->pass, layer)) * self->padded * TILE;
}

static struct layer layer_at(const struct evolution *self, const struct batch *batch, size_t n) {
    return (struct layer){self->features, self->reaction.dt,
                          self->reaction.dt_alpha + n * self->padded, field_at(self, batch, n)};
}

/* How many of the first layers react and diffuse by themselves. */
static size_t whole_layers(const struct evolution *self, enum route route) {
    return self->reaction.layers - (route == FUSED ? 2 : route == FOLDED ? 1 : 0);
}

void evolution_forward(const struct evolution *self, const struct kernels *kernels,
                       const struct affine *affine, const struct batch *batch, float *margins) {
    const enum route route = route_of(self, batch->pass);
    if (route == POINTWISE) {
        kernels->pointwise_forward(affine, &self->reaction, &batch->rows, margins);
        return;
    }
    const size_t whole = whole_layers(self, route);
    kernels->tile_load(affine, &batch->rows, batch->work);
    for (size_t n = 0; n < whole; n++) {
        const struct layer layer = layer_at(self, batch, n);
        diffusion_forward(&self->diffusion, kernels, &layer, field_at(self, batch, n + 1));
    }
    float *last = field_at(self, batch, whole + (route != STEP_BY_STEP));
    if (route == FUSED) {
        kernels->last_layers_forward(&self->diffusion.axes[0].factors[0], &self->reaction,
                                     field_at(self, batch, whole), last, margins);
    } else if (route == FOLDED) {
        const struct layer layer = layer_at(self, batch, whole);
        kernels->tile_react(&layer, last);
        kernels->tile_read(self->features, self->reaction.readout, last, margins);
    } else {
        kernels->tile_read(self->features, self->readout, last, margins);
    }
}

void evolution_backward(const struct evolution *self, const struct kernels *kernels,
                        const struct affine *affine, const struct batch *batch,
                        const float *output_gradients, float *sums) {
    const enum route route = route_of(self, batch->pass);
    if (route == POINTWISE) {
        kernels->pointwise_backward(affine, &self->reaction, &batch->rows, output_gradients, sums);
        return;
    }
    const size_t whole = whole_layers(self, route);
    const size_t last = whole + (route != STEP_BY_STEP);
    /* Only a trained diffusion needs the last field again. */
    float *adjoint = field_at(self, batch, last + (self->diffusion.weight_count > 0));
    float *spare = field_at(self, batch, self->reaction.layers + 2);
    if (route == FUSED) {
        kernels->last_layers_backward(&self->diffusion.axes[0].factors[1], &self->reaction,
                                      field_at(self, batch, whole), adjoint, output_gradients,
                                      sums);
    } else {
        kernels->tile_read_back(self->features, self->reaction.readout, field_at(self, batch, last),
                                output_gradients, adjoint, sums + readout_sums(self));
    }
    if (route == FOLDED) {
        const struct layer layer = layer_at(self, batch, whole);
        kernels->tile_react_back(&layer, adjoint, sums + whole * self->padded);
    }
    for (size_t n = whole; n-- > 0;) {
        const struct layer layer = layer_at(self, batch, n);
        diffusion_backward(&self->diffusion, kernels, &layer, field_at(self, batch, n + 1), adjoint,
                           spare, sums + n * self->padded, sums + diffusion_sums(self));
    }
}

void evolution_finish_gradient(const struct evolution *self, const struct kernels *kernels,
                               float *sums, float *diffusion_gradient) {
    for (size_t a = 0; a < folded_axes(self); a++) {
        kernels->band_solve_one(&self->diffusion.axes[a].factors[0], sums + readout_sums(self));
    }
    if (self->diffusion.weight_count > 0) {
        diffusion_finish_gradient(&self->diffusion, sums + diffusion_sums(self),
                                  diffusion_gradient);
    }
}
