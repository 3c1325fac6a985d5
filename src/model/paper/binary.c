#include "model/paper/binary.h"

#include "model/paper/basis.h"
#include "model/paper/evolution.h"
#include "model/paper/phase.h"
#include "model/paper/reaction.h"
#include "model/scaling.h"

#include <math.h>

struct binary {
    struct network network;
    float *w_u;
    float *log_gain, *bias; /* NULL for `paper` */
    float *time_steps;
    struct scaling scaling;
    struct basis basis;
    struct phase phase;
    const struct route *route;
    struct evolution evolution;
};

/* The sums are the evolution's and then the bias's. */
static size_t bias_sum(const struct binary *self) {
    return self->evolution.sum_count;
}

static psbc_status build(struct network *network, struct arena *arena, bool with_gain) {
    struct binary *self = (struct binary *)network;
    const struct settings *settings = &network->config.settings;
    struct diffusion *diffusion = &self->evolution.diffusion;
    self->w_u = network_declare(network, (struct tensor){"w_u",
                                                         {weight_groups(settings), settings->npt},
                                                         RATE_U,
                                                         .decays = true,
                                                         .decay_target = 0.5F});
    self->route = choose_route();
    phase_build(&self->phase, self->route, &self->basis.blocks, network, arena);
    TRY(evolution_build(&self->evolution, self->route, &network->config, arena));
    if (diffusion->weight_count > 0) {
        diffusion->weights = network_declare(
            network, (struct tensor){
                         "w_diffusion", {diffusion->weight_count}, RATE_DIFFUSION, .decays = true});
    }
    if (with_gain) {
        self->log_gain = network_declare(network, (struct tensor){"log_gain", {1}, .rate = RATE_P});
        self->bias = network_declare(network, (struct tensor){"bias", {1}, .rate = RATE_P});
    }
    self->time_steps = network_declare(network, (struct tensor){"time_steps", .shape = {2}});
    scaling_build(&self->scaling, network, arena, network->config.features);
    TRY(basis_build(&self->basis, network, arena));
    network->affine = &self->scaling.affine;
    network->outputs = 1;
    network->tile = TILE;
    network->shard_rows = 256;
    network->sum_count = bias_sum(self) + 1;
    return PSBC_OK;
}

static psbc_status build_paper(struct network *network, struct arena *arena) {
    return build(network, arena, false);
}

static psbc_status build_additive(struct network *network, struct arena *arena) {
    return build(network, arena, true);
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const psbc_options *options, struct network **network) {
    TRY(network_new(config, SIZE_MAX, network));
    struct binary *self = (struct binary *)*network;
    const struct kernels *kernels = self->network.kernels;
    TRY(scaling_fit(&self->scaling, kernels, subset));
    return basis_fit(&self->basis, kernels, &self->scaling.affine, subset, options);
}

static void init_weights(struct network *network, struct random *random) {
    struct binary *self = (struct binary *)network;
    const size_t groups = weight_groups(&network->config.settings);
    random_normals(random, self->w_u, groups * self->basis.blocks.count, 0.5, 0.1);
    random_normals(random, self->phase.weights, groups * self->phase.count, 0.5, 0.1);
}

static psbc_status load_fixed(struct network *network) {
    return scaling_update_affine(&((struct binary *)network)->scaling);
}

static float gain_of(const struct binary *self) {
    return self->log_gain ? 5 * (float)self->network.config.features * expf(*self->log_gain) : 1;
}

static float safe_step(double cap, float diameter) {
    return (float)fmin(cap, reaction_step_limit(diameter));
}

static void prepare(struct network *network, bool training) {
    struct binary *self = (struct binary *)network;
    const struct settings *settings = &network->config.settings;
    const struct kernels *kernels = network->kernels;
    struct evolution *evolution = &self->evolution;
    float alphas[2] = {-0.5F, 0.5F};
    float betas[2] = {0, 1};
    for (size_t n = 0; n < settings->layers; n++) {
        basis_expand(&self->basis, kernels, n, self->w_u + n / settings->share * settings->npt,
                     evolution->thresholds + n * evolution->padded);
    }
    kernels->widen_range(settings->layers * evolution->padded, evolution->thresholds, alphas);
    kernels->widen_range(weight_groups(settings) * self->phase.count, self->phase.weights, betas);
    network->diameters[0] = alphas[1] - alphas[0];
    network->diameters[1] = betas[1] - betas[0];
    if (training) {
        self->time_steps[0] = safe_step(settings->dt_u, network->diameters[0]);
        self->time_steps[1] = safe_step(settings->dt_p, network->diameters[1]);
    }
    evolution->dt = network->time_steps[0] = self->time_steps[0];
    network->time_steps[1] = self->time_steps[1];
    phase_forward(&self->phase, kernels, self->time_steps[1], gain_of(self), evolution->readout);
    evolution_prepare(evolution, self->route, kernels, training);
}

static size_t work_size(const struct network *network, enum pass pass) {
    const struct binary *self = (const struct binary *)network;
    return self->route->work_size(&self->evolution, pass);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct binary *self = (const struct binary *)network;
    self->route->forward(&self->evolution, network->kernels, network->affine, batch, outputs);
    for (size_t i = 0; self->bias && i < batch->rows.count; i++) {
        outputs[i] += *self->bias;
    }
}

static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct binary *self = (const struct binary *)network;
    for (size_t i = 0; self->bias && i < batch->rows.count; i++) {
        sums[bias_sum(self)] += output_gradients[i];
    }
    self->route->backward(&self->evolution, network->kernels, network->affine, batch,
                          output_gradients, sums);
}

/* The time steps count as constants, as they did in the published training. */
static void finish_gradient(struct network *network, float *sums, float *gradient) {
    struct binary *self = (struct binary *)network;
    const struct settings *settings = &network->config.settings;
    const struct kernels *kernels = network->kernels;
    const struct evolution *evolution = &self->evolution;
    const float *readout_sums = sums + evolution->readout_sums;
    const float *strengths = evolution->diffusion.weights;
    const float factor = self->route->finish_sums(evolution, kernels, sums);
    if (strengths) {
        diffusion_finish_gradient(&evolution->diffusion, sums + evolution->diffusion_sums,
                                  gradient_of(network, strengths, gradient));
    }
    for (size_t n = 0; n < settings->layers; n++) {
        basis_reduce(&self->basis, kernels, n, sums + n * evolution->padded, factor,
                     gradient + n / settings->share * settings->npt);
    }
    if (self->phase.count > 0) {
        phase_backward(&self->phase, kernels, self->time_steps[1], gain_of(self), readout_sums,
                       gradient_of(network, self->phase.weights, gradient));
    }
    if (self->bias) {
        *gradient_of(network, self->bias, gradient) = sums[bias_sum(self)];
        *gradient_of(network, self->log_gain, gradient) =
            kernels->dot(evolution->padded, evolution->readout, readout_sums);
    }
}

static psbc_status fields(const struct network *network, const float *work, psbc_array **array) {
    const struct binary *self = (const struct binary *)network;
    const size_t features = network->config.features;
    const struct shape shape =
        network->config.shape.height ? network->config.shape : (struct shape){1, features, 1};
    const size_t count = network->config.settings.layers + 1;
    TRY(array_new(4, (size_t[]){count, shape.height, shape.width, shape.channels}, array));
    for (size_t i = 0; i < count * features; i++) {
        (*array)->values[i] =
            work[(i / features * self->evolution.padded + i % features) * TILE] + 0.5F;
    }
    return PSBC_OK;
}

static psbc_status view_alpha(const struct network *network, psbc_array **array) {
    const struct binary *self = (const struct binary *)network;
    const struct settings *settings = &network->config.settings;
    const size_t features = network->config.features;
    TRY(array_new(2, (size_t[]){settings->layers, features}, array));
    for (size_t n = 0; n < settings->layers; n++) {
        float *row = (*array)->values + n * features;
        basis_expand(&self->basis, network->kernels, n,
                     self->w_u + n / settings->share * settings->npt, row);
        network->kernels->rescale(features, 1, 0.5F, row, row);
    }
    return PSBC_OK;
}

static psbc_status view_phase(const struct network *network, psbc_array **array) {
    const struct binary *self = (const struct binary *)network;
    const size_t features = network->config.features;
    TRY(array_new(1, &features, array));
    network->kernels->rescale(features, -0.5F * (float)features / gain_of(self), 0.5F,
                              self->evolution.readout, (*array)->values);
    return PSBC_OK;
}

static bool takes_staged_rows(const struct settings *settings) {
    return choose_route() == &fused_route && settings->eps == 0 &&
           settings->layers <= POINTWISE_LAYERS;
}

static const struct view views[] = {{"alpha", view_alpha}, {"phase", view_phase}, {NULL, NULL}};

#define BINARY_OPS(own_build)                                                                      \
    {                                                                                              \
        .struct_size = sizeof(struct binary), .build = (own_build), .create = create,              \
        .init_weights = init_weights, .load_fixed = load_fixed, .prepare = prepare,                \
        .work_size = work_size, .forward = forward, .backward = backward,                          \
        .finish_gradient = finish_gradient, .fields = fields, .views = views,                      \
        .takes_staged_rows = takes_staged_rows,                                                    \
    }

const struct network_ops paper_ops = BINARY_OPS(build_paper);
const struct network_ops additive_ops = BINARY_OPS(build_additive);
