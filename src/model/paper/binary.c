#include "model/paper/binary.h"

#include "model/missing_sites.h"
#include "model/paper/basis.h"
#include "model/paper/evolution.h"
#include "model/paper/phase.h"
#include "model/paper/reaction.h"
#include "model/paper/tails.h"

#include <math.h>
#include <stdlib.h>

struct binary {
    struct network network;
    float *w_u;
    float *log_gain, *bias; /* NULL for `paper` */
    float *time_steps;
    struct tails tails;
    struct scaling scaling;
    struct missing_sites missing;
    struct basis basis;
    struct phase phase;
    const struct route *route;
    struct evolution evolution;
};

/* The sums are the evolution's, the bias's, and then those of the sites for missing values. */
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
    missing_sites_build(&self->missing, network, arena, 1);
    self->time_steps = network_declare(network, (struct tensor){"time_steps", .shape = {2}});
    scaling_build(&self->scaling, network, arena, network->config.features);
    TRY(basis_build(&self->basis, network, arena));
    missing_sites_declare_fixed(&self->missing, network);
    tails_build(&self->tails, network);
    network->affine = &self->scaling.affine;
    network->outputs = 1;
    network->term_width = settings->eps == 0;
    network->tile = TILE;
    network->shard_rows = 256;
    network->sum_count = bias_sum(self) + 1 + self->missing.sum_count;
    return PSBC_OK;
}

static psbc_status build_paper(struct network *network, struct arena *arena) {
    return build(network, arena, false);
}

static psbc_status build_additive(struct network *network, struct arena *arena) {
    return build(network, arena, true);
}

static psbc_status create_with(const struct network_config *config, struct subset subset,
                               const struct moments *moments, const psbc_options *options,
                               struct tails tails, struct network **network) {
    struct network_config sized = *config;
    sized.sizes.missing = missing_count(moments, subset.data->schema);
    sized.sizes.tails = tails.count;
    TRY(network_new(&sized, SIZE_MAX, network));
    struct binary *self = (struct binary *)*network;
    missing_sites_fit(&self->missing, moments, subset.data->schema);
    for (size_t i = 0; i < tails.count * TAIL_TERMS; i++) {
        self->tails.terms[i] = tails.terms[i];
    }
    TRY(scaling_fit(&self->scaling, moments));
    TRY(tails_rescale(&self->tails, subset, &self->scaling));
    return basis_fit(&self->basis, self->network.kernels, &self->scaling.affine, subset, options);
}

static psbc_status create_paper(const struct network_config *config, struct subset subset,
                                const struct moments *moments, const psbc_options *options,
                                struct network **network) {
    return create_with(config, subset, moments, options, (struct tails){0}, network);
}

/* The values of an image or a series are left as they are, since their neighbours give them
 * meaning. */
static psbc_status create_additive(const struct network_config *config, struct subset subset,
                                   const struct moments *moments, const psbc_options *options,
                                   struct network **network) {
    struct tails tails = {.terms = NEW(float, config->features *TAIL_TERMS)};
    if (!tails.terms) {
        return OUT_OF_MEMORY();
    }
    tails.count = config->shape.type == DATA_TABLE ? tails_choose(subset, moments, tails.terms) : 0;
    const psbc_status status = create_with(config, subset, moments, options, tails, network);
    free(tails.terms);
    return status;
}

static void init_weights(struct network *network, struct random *random) {
    struct binary *self = (struct binary *)network;
    const size_t groups = weight_groups(&network->config.settings);
    random_normals(random, self->w_u, groups * self->basis.blocks.count, 0.5, 0.1);
    random_normals(random, self->phase.weights, groups * self->phase.count, 0.5, 0.1);
    missing_sites_init_weights(&self->missing);
}

static psbc_status load_fixed(struct network *network) {
    struct binary *self = (struct binary *)network;
    TRY(missing_sites_check(&self->missing, network->config.features));
    TRY(tails_check(&self->tails));
    return scaling_update_affine(&self->scaling);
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
    missing_sites_prepare(&self->missing, kernels, gain_of(self) / (float)evolution->features);
    evolution_prepare(evolution, self->route, kernels, training);
}

/* The work is the route's, and then any rows with compressed tails. */
static size_t work_size(const struct network *network, enum pass pass) {
    const struct binary *self = (const struct binary *)network;
    return self->route->work_size(&self->evolution, pass) +
           (self->tails.count ? TILE * self->tails.features : 0);
}

/* The batch as the route takes it. The backward pass finds the forward pass's rows in the work. */
static struct batch with_tails_compressed(const struct binary *self, struct batch batch, bool again,
                                          const void *at[TILE + ROWS_AHEAD]) {
    if (self->tails.count > 0) {
        float *values = batch.work + self->route->work_size(&self->evolution, batch.pass);
        if (!again) {
            tails_compress(&self->tails, &batch.rows, values);
        }
        batch.rows = tails_rows(&self->tails, batch.rows.count, values, at);
    }
    return batch;
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct binary *self = (const struct binary *)network;
    const void *at[TILE + ROWS_AHEAD];
    const struct batch own = with_tails_compressed(self, *batch, false, at);
    self->route->forward(&self->evolution, network->kernels, network->affine, &own, outputs);
    missing_sites_forward(&self->missing, &batch->rows, outputs);
    for (size_t i = 0; self->bias && i < batch->rows.count; i++) {
        outputs[i] += *self->bias;
    }
}

/* What a site adds to the output, where there is no diffusion. */
static double site_term(const struct binary *self, size_t f, float value) {
    const struct evolution *evolution = &self->evolution;
    const struct affine *affine = &self->scaling.affine;
    const float scaled = fmaf(affine->scale[f], value, affine->offset[f]);
    double z = isnan(value) ? 0 : fminf(fmaxf(scaled, affine->low[f]), affine->high[f]);
    for (size_t n = 0; n < evolution->layers; n++) {
        z += evolution->dt *
             reaction(z + 0.5, evolution->thresholds[n * evolution->padded + f] + 0.5);
    }
    return evolution->readout[f] * z;
}

static void column_terms(const struct network *network, const struct batch *batch,
                         const struct terms *terms) {
    const struct binary *self = (const struct binary *)network;
    const struct missing_sites *missing = &self->missing;
    forward(network, batch, terms->sums);
    const void *at[TILE + ROWS_AHEAD];
    const struct row_pointers rows = with_tails_compressed(self, *batch, true, at).rows;
    for (size_t f = 0; f < network->config.features; f++) {
        if (terms->part_of[f]) {
            const float value = value_in(rows.at[0], rows.type, f);
            terms->values[terms->part_of[f]] +=
                (float)(site_term(self, f, value) - site_term(self, f, NAN));
        }
    }
    for (size_t k = 0; k < missing->count; k++) {
        terms->values[terms->part_of[(size_t)missing->features[k]]] +=
            missing->signs[k] * missing_site_value(missing, &batch->rows, 0, k);
    }
}

static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct binary *self = (const struct binary *)network;
    for (size_t i = 0; self->bias && i < batch->rows.count; i++) {
        sums[bias_sum(self)] += output_gradients[i];
    }
    missing_sites_backward(&self->missing, &batch->rows, output_gradients,
                           sums + bias_sum(self) + 1);
    const void *at[TILE + ROWS_AHEAD];
    const struct batch own = with_tails_compressed(self, *batch, true, at);
    self->route->backward(&self->evolution, network->kernels, network->affine, &own,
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
    const float of_missing =
        missing_sites_finish_gradient(&self->missing, network, sums + bias_sum(self) + 1, gradient);
    if (self->bias) {
        *gradient_of(network, self->bias, gradient) = sums[bias_sum(self)];
        *gradient_of(network, self->log_gain, gradient) =
            kernels->dot(evolution->padded, evolution->readout, readout_sums) + of_missing;
    }
}

static psbc_status fields(const struct network *network, const float *work, psbc_array **array) {
    const struct binary *self = (const struct binary *)network;
    const size_t features = network->config.features;
    const struct shape shape = network->config.shape.type == DATA_TABLE ? series_shape(features, 1)
                                                                        : network->config.shape;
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

static psbc_status view_of_line(const struct network *network, size_t count, const float *values,
                                psbc_array **array) {
    TRY(array_new(2, (size_t[]){1, count}, array));
    network->kernels->rescale(count, 1, 0, values, (*array)->values);
    return PSBC_OK;
}

static psbc_status view_readout(const struct network *network, psbc_array **array) {
    const struct evolution *evolution = &((const struct binary *)network)->evolution;
    return view_of_line(network, evolution->features, evolution->readout, array);
}

static psbc_status view_missing_readout(const struct network *network, psbc_array **array) {
    const struct missing_sites *missing = &((const struct binary *)network)->missing;
    return view_of_line(network, missing->count, missing->signs, array);
}

static bool takes_staged_rows(const struct network_config *config) {
    const struct settings *settings = &config->settings;
    return choose_route() == &fused_route && config->sizes.missing + config->sizes.tails == 0 &&
           settings->eps == 0 && settings->layers <= POINTWISE_LAYERS;
}

static const struct view views[] = {{"alpha", view_alpha},
                                    {"phase", view_phase},
                                    {"readout", view_readout},
                                    {"missing_readout", view_missing_readout},
                                    {NULL, NULL}};

#define BINARY_OPS(kind)                                                                           \
    {                                                                                              \
        .struct_size = sizeof(struct binary), .build = build_##kind, .create = create_##kind,      \
        .init_weights = init_weights, .load_fixed = load_fixed, .prepare = prepare,                \
        .work_size = work_size, .forward = forward, .backward = backward,                          \
        .finish_gradient = finish_gradient, .fields = fields, .views = views,                      \
        .column_terms = column_terms, .takes_staged_rows = takes_staged_rows,                      \
    }

const struct network_ops paper_ops = BINARY_OPS(paper);
const struct network_ops additive_ops = BINARY_OPS(additive);
