#include "model/paper/diffusion.h"

#include <math.h>
#include <string.h>

/* The square of the largest eps. */
#define MAX_STRENGTH 1e4

static psbc_status check(const struct network_config *config) {
    const struct settings *settings = &config->settings;
    if (settings->stencil_order == 3) {
        return FAIL(PSBC_BAD_USAGE, "{stencil_order} takes 2 or 4, not 3");
    }
    if (settings->diffusion == DIFFUSION_2D && config->shape.type == DATA_TABLE) {
        return FAIL(PSBC_BAD_USAGE, "{diffusion='2d'} needs images; give their size with {shape}");
    }
    if (settings->train_diffusion != TRAIN_NOTHING && settings->eps == 0) {
        return FAIL(PSBC_BAD_USAGE, "{train_diffusion} starts from {eps}, which must be above 0");
    }
    if (settings->train_diffusion == TRAIN_CONDUCTANCES && settings->stencil_order != 2) {
        return FAIL(PSBC_BAD_USAGE, "{train_diffusion='conductances'} needs {stencil_order=2}");
    }
    return PSBC_OK;
}

psbc_status diffusion_build(struct diffusion *diffusion, const struct network_config *config,
                            struct arena *arena) {
    TRY(check(config));
    const struct settings *settings = &config->settings;
    const struct shape shape = config->shape;
    const size_t features = config->features;
    *diffusion = (struct diffusion){.features = features,
                                    .eps_squared = settings->eps * settings->eps,
                                    .theta = settings->theta};
    if (settings->eps == 0) {
        return PSBC_OK;
    }
    struct axis *axes = diffusion->axes;
    if (settings->diffusion == DIFFUSION_2D) {
        diffusion->axis_count = 2;
        axis_build(&axes[0], settings, features, shape.width, shape.channels, arena);
        axis_build(&axes[1], settings, features, shape.height, shape.width * shape.channels, arena);
    } else {
        diffusion->axis_count = 1;
        axis_build(&axes[0], settings, features, features, 1, arena);
    }
    diffusion->strengths = TAKE(arena, double, diffusion->axis_count *features);
    if (settings->train_diffusion != TRAIN_NOTHING) {
        diffusion->weight_count =
            settings->train_diffusion == TRAIN_EPS ? 1 : diffusion->axis_count * features;
        diffusion->sum_count = diffusion->axis_count * band_floats(&axes[0].matrix[0]);
    }
    return PSBC_OK;
}

static void limit_weights(struct diffusion *diffusion) {
    const double explicit_limit = 0.5 / (diffusion->theta * (double)diffusion->axis_count);
    const float limit = (float)log(fmin(MAX_STRENGTH, explicit_limit) / diffusion->eps_squared);
    for (size_t i = 0; i < diffusion->weight_count; i++) {
        diffusion->weights[i] = diffusion->weights[i] > limit ? limit : diffusion->weights[i];
    }
}

void diffusion_prepare(struct diffusion *diffusion, bool training) {
    if (diffusion->assembled && diffusion->weight_count == 0) {
        return;
    }
    if (training) {
        limit_weights(diffusion);
    }
    double strength = diffusion->eps_squared;
    for (size_t i = 0; i < diffusion->axis_count * diffusion->features; i++) {
        if (i < diffusion->weight_count) {
            strength = diffusion->eps_squared * expf(diffusion->weights[i]);
        }
        diffusion->strengths[i] = strength;
    }
    for (size_t a = 0; a < diffusion->axis_count; a++) {
        axis_assemble(&diffusion->axes[a], diffusion->strengths + a * diffusion->features,
                      1 - diffusion->theta);
    }
    diffusion->assembled = true;
}

static size_t explicit_axes(const struct diffusion *diffusion) {
    return diffusion->theta > 0 ? diffusion->axis_count : 0;
}

void diffusion_apply(const struct diffusion *diffusion, const struct kernels *kernels,
                     size_t first_solve, const float *before, float *field) {
    for (size_t a = 0; a < explicit_axes(diffusion); a++) {
        kernels->band_multiply_add(&diffusion->axes[a].matrix[0], (float)diffusion->theta, before,
                                   field);
    }
    for (size_t a = first_solve; a < diffusion->axis_count && diffusion->theta < 1; a++) {
        kernels->band_solve(&diffusion->axes[a].factors[0], field);
    }
}

/* The gradient of A's entries, in A's layout. */
static void add_entry_sums(const struct diffusion *diffusion, const struct kernels *kernels,
                           size_t axis, double share, const float *adjoint, const float *field,
                           float *sums) {
    if (diffusion->weight_count > 0) {
        struct band band = diffusion->axes[axis].matrix[0];
        band.entries = sums + axis * band_floats(&band);
        kernels->band_outer(&band, (float)share, adjoint, field);
    }
}

void diffusion_apply_back(const struct diffusion *diffusion, const struct kernels *kernels,
                          size_t first_solve, const struct step_fields *fields, float *sums) {
    const size_t bytes = diffusion->features * TILE * sizeof(float);
    const double implicit = 1 - diffusion->theta;
    const float *solved = fields->after;
    for (size_t a = diffusion->axis_count; a-- > first_solve && implicit > 0;) {
        kernels->band_solve(&diffusion->axes[a].factors[1], fields->adjoint);
        add_entry_sums(diffusion, kernels, a, implicit, fields->adjoint, solved, sums);
        if (a > 0 && diffusion->weight_count > 0) {
            /* Undo this solve to recover the result of the one before. */
            solved = memcpy(fields->spare, fields->after, bytes);
            kernels->band_multiply_add(&diffusion->axes[a].matrix[0], (float)-implicit,
                                       fields->after, fields->spare);
        }
    }
    memset(fields->spare, 0, explicit_axes(diffusion) ? bytes : 0);
    for (size_t a = 0; a < explicit_axes(diffusion); a++) {
        kernels->band_multiply_add(&diffusion->axes[a].matrix[1], (float)diffusion->theta,
                                   fields->adjoint, fields->spare);
        add_entry_sums(diffusion, kernels, a, diffusion->theta, fields->adjoint, fields->before,
                       sums);
    }
}

void diffusion_add_explicit_adjoint(const struct diffusion *diffusion,
                                    const struct kernels *kernels,
                                    const struct step_fields *fields) {
    if (explicit_axes(diffusion) > 0) {
        kernels->add_scaled(diffusion->features * TILE, 1, fields->spare, fields->adjoint);
    }
}

void diffusion_finish_gradient(const struct diffusion *diffusion, const float *sums,
                               float *gradient) {
    for (size_t a = 0; a < diffusion->axis_count; a++) {
        const struct axis *axis = &diffusion->axes[a];
        const struct band *band = &axis->matrix[0];
        const float *entries = sums + a * band_floats(band);
        for (size_t i = 0; i < axis->link_count; i++) {
            const struct link link = axis->links[i];
            const size_t row = (size_t)link.row;
            const size_t edge = a * diffusion->features + (size_t)link.edge;
            const float difference = entries[band_index(band, row, (size_t)link.column)] -
                                     entries[band_index(band, row, row)];
            gradient[diffusion->weight_count > 1 ? edge : 0] +=
                link.coefficient * (float)diffusion->strengths[edge] * difference;
        }
    }
}
