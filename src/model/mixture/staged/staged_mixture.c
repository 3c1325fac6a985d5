#include "model/mixture/staged/staged_mixture.h"

#include "model/mixture/staged/staged_views.h"
#include "model/moves.h"

#include <math.h>

enum { MOST_REGIONS_A_SIDE = 16 };

static psbc_status build_stages(struct staged_mixture *self, struct arena *arena) {
    struct network *network = &self->network;
    const struct settings *settings = &network->config.settings;
    struct stage_plan plan;
    TRY(stage_plan_parse(settings->stages, &plan));
    const size_t species = plan.sizes[plan.count - 1].species;
    if (settings->layers != stage_plan_layers(&plan) || settings->species != species) {
        return FAIL(PSBC_BAD_USAGE,
                    "{stages='%s'} has %zu layers and up to %zu species, so {layers} and {species} "
                    "cannot be %zu and %zu",
                    settings->stages, stage_plan_layers(&plan), species, settings->layers,
                    settings->species);
    }
    nucleation_build(&self->nucleation, network, arena, stage_grid(&network->config, &plan, 0));
    network->sum_count = self->nucleation.sum_count;
    network->stage_count = plan.count;
    for (size_t i = 0; i < plan.count; i++) {
        TRY(stage_build(&self->stages[i], network, arena, i, stage_grid(&network->config, &plan, i),
                        plan.sizes[i].layers));
        self->stage_sums[i] = network->sum_count;
        network->sum_count += self->stages[i].sum_count;
    }
    return PSBC_OK;
}

static psbc_status build(struct network *network, struct arena *arena) {
    struct staged_mixture *self = (struct staged_mixture *)network;
    const struct settings *settings = &network->config.settings;
    TRY(build_stages(self, arena));
    const struct grid sites = last_stage(self)->grid;
    self->pool_high = size_max(size_min(settings->pool, sites.height), 1);
    self->pool_wide = size_max(size_min(settings->pool, sites.width), 1);
    const struct grid blocks = {divide_up(sites.height, self->pool_high),
                                divide_up(sites.width, self->pool_wide), sites.species};
    self->block_count = blocks.height * blocks.width;
    readout_build(&self->readout, network, arena, blocks, USUAL_READOUT);

    nucleation_declare_fixed(&self->nucleation, network, arena);
    for (size_t i = 0; i < network->stage_count; i++) {
        stage_declare_fixed(&self->stages[i], network);
    }
    standardiser_build(&self->standardiser, network, 1, sites.species,
                       (const char *const[]){"readout_centre", "readout_gain"});
    missing_sites_declare_fixed(&self->readout.missing, network);

    self->standardiser_sums = network->sum_count;
    self->readout_sums = self->standardiser_sums + standardiser_row_sums(sites.species);
    network->sum_count = self->readout_sums + self->readout.sum_count;
    network->tile = 1;
    /* Each shard has sums to clear and add, which a small network's rows would hardly outweigh. */
    network->shard_rows = settings->effort == EFFORT_LOW ? 8 : 2;
    network->settling_passes = settings->layers + 1;
    network->region_side = divide_up(
        size_max(network->config.shape.height, network->config.shape.width), MOST_REGIONS_A_SIDE);
    return PSBC_OK;
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)options;
    struct network_config sized = *config;
    sized.sizes.missing = missing_count(moments, subset.data->schema);
    TRY(network_new(&sized, SIZE_MAX, network));
    struct staged_mixture *self = (struct staged_mixture *)*network;
    missing_sites_fit(&self->readout.missing, moments, subset.data->schema);
    return nucleation_fit(&self->nucleation, (*network)->kernels, subset, moments);
}

static void init_weights(struct network *network, struct random *random) {
    struct staged_mixture *self = (struct staged_mixture *)network;
    nucleation_init_weights(&self->nucleation, random);
    for (size_t i = 0; i < network->stage_count; i++) {
        stage_init_weights(&self->stages[i], random);
    }
    standardiser_reset(&self->standardiser);
    readout_init_weights(&self->readout, random);
}

static psbc_status load_fixed(struct network *network) {
    struct staged_mixture *self = (struct staged_mixture *)network;
    TRY(missing_sites_check(&self->readout.missing, network->config.features));
    return windows_load(&self->nucleation.windows);
}

static void prepare(struct network *network, bool training) {
    (void)training;
    struct staged_mixture *self = (struct staged_mixture *)network;
    nucleation_prepare(&self->nucleation, network->kernels);
    for (size_t i = 0; i < network->stage_count; i++) {
        stage_prepare(&self->stages[i], network->kernels);
    }
    readout_prepare(&self->readout, network->kernels);
}

static size_t work_size(const struct network *network, enum pass pass) {
    return staged_work_of((const struct staged_mixture *)network, pass, NULL).size;
}

static float pool_weight(const struct staged_mixture *self) {
    return 1 / (float)(self->pool_high * self->pool_wide);
}

static void forward_one_view(const struct staged_mixture *self, const struct batch *batch,
                             const struct staged_work *work, const void *image, float *logits) {
    const struct network *network = &self->network;
    const struct kernels *kernels = network->kernels;
    windows_gather(&self->nucleation.windows, kernels, image, batch->rows.type,
                   &work->nucleation.windows);
    nucleation_forward(&self->nucleation, kernels, &work->nucleation, work->stages[0].fields);
    const float *field = NULL;
    for (size_t i = 0; i < network->stage_count; i++) {
        const struct stage *stage = &self->stages[i];
        if (i > 0) {
            coarsen(kernels, stage[-1].grid, stage->grid, field, work->spare,
                    work->stages[i].fields);
        }
        stage_forward(stage, kernels, &work->stages[i], work->spare);
        field = stage_field(&work->stages[i], stage->layers);
    }
    kernels->pool(last_stage(self)->grid, self->pool_high, self->pool_wide, pool_weight(self),
                  field, work->means);
    memcpy(work->blocks, work->means, self->readout.width * sizeof(float));
    standardiser_apply(&self->standardiser, 0, self->block_count, true, work->blocks);
    drop_out(network, batch, self->readout.width, work->blocks);
    readout_forward(&self->readout, kernels, 1, work->blocks, logits);
}

/* Half a patch along the diagonal gives the sites other pixels, and so other errors. */
static void average_views(const struct staged_mixture *self, const struct batch *batch,
                          const struct staged_work *work, float *logits) {
    const struct network *network = &self->network;
    const struct settings *settings = &network->config.settings;
    const ptrdiff_t half = (ptrdiff_t)divide_up(settings->patch, 2);
    const ptrdiff_t shifts[] = {0, half, -half};
    const size_t sides = settings->average_flips ? 2 : 1;
    const size_t views = sides * (settings->average_shifts ? COUNT_OF(shifts) : 1);
    for (size_t view = 1; view < views; view++) {
        const struct move move = {shifts[view / sides], shifts[view / sides],
                                  .mirror = view % sides};
        apply_move(network->config.shape, move, type_size(batch->rows.type), batch->rows.at[0],
                   work->moved);
        forward_one_view(self, batch, work, work->moved, work->moved_logits);
        network->kernels->add_scaled(network->outputs, 1, work->moved_logits, logits);
    }
    network->kernels->rescale(network->outputs, 1 / (float)views, 0, logits, logits);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct staged_mixture *self = (const struct staged_mixture *)network;
    const struct staged_work work = staged_work_of(self, batch->pass, batch->work);
    forward_one_view(self, batch, &work, batch->rows.at[0], outputs);
    if (batch->pass == PASS_PREDICT) {
        average_views(self, batch, &work, outputs);
    }
    missing_sites_forward(&self->readout.missing, &batch->rows, outputs);
}

static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct staged_mixture *self = (const struct staged_mixture *)network;
    const struct kernels *kernels = network->kernels;
    if (kernels->dot(network->outputs, output_gradients, output_gradients) == 0) {
        return;
    }
    const struct staged_work work = staged_work_of(self, batch->pass, batch->work);
    missing_sites_backward(&self->readout.missing, &batch->rows, output_gradients,
                           sums + self->readout_sums + self->readout.missing_sums);
    standardiser_observe(&self->standardiser, kernels, 0, self->block_count, work.means,
                         sums + self->standardiser_sums);
    readout_backward(&self->readout, kernels, 1, work.blocks, output_gradients, 0, work.spare,
                     sums + self->readout_sums);
    drop_out(network, batch, self->readout.width, work.spare);
    standardiser_apply(&self->standardiser, 0, self->block_count, false, work.spare);
    kernels->pool_back(last_stage(self)->grid, self->pool_high, self->pool_wide, pool_weight(self),
                       work.spare, work.adjoint);
    for (size_t i = network->stage_count; i-- > 0;) {
        const struct stage *stage = &self->stages[i];
        stage_backward(stage, kernels, &work.stages[i], work.spare, work.adjoint,
                       sums + self->stage_sums[i]);
        if (i > 0) {
            coarsen_back(kernels, stage[-1].grid, stage->grid, work.spare, work.adjoint);
        }
    }
    nucleation_backward(&self->nucleation, kernels, &work.nucleation, work.adjoint, sums);
}

static void finish_gradient(struct network *network, float *sums, float *gradient) {
    const struct staged_mixture *self = (const struct staged_mixture *)network;
    nucleation_finish_gradient(&self->nucleation, network, sums, gradient);
    for (size_t i = 0; i < network->stage_count; i++) {
        stage_finish_gradient(&self->stages[i], network, sums + self->stage_sums[i], gradient);
    }
    readout_finish_gradient(&self->readout, network, sums + self->readout_sums, gradient);
}

static void adapt(struct network *network, const float *sums, float rate) {
    struct staged_mixture *self = (struct staged_mixture *)network;
    for (size_t i = 0; i < network->stage_count; i++) {
        stage_adapt(&self->stages[i], sums + self->stage_sums[i], rate);
    }
    standardiser_adapt(&self->standardiser, sums + self->standardiser_sums, rate);
}

const struct network_ops staged_mixture_ops = {
    .struct_size = sizeof(struct staged_mixture),
    .build = build,
    .create = create,
    .init_weights = init_weights,
    .load_fixed = load_fixed,
    .prepare = prepare,
    .work_size = work_size,
    .forward = forward,
    .backward = backward,
    .finish_gradient = finish_gradient,
    .adapt = adapt,
    .fields = staged_fields,
    .stage_fields = staged_stage_fields,
    .views = staged_views,
    .follows_effort = true,
};
