/* The mixture on images and series: patches, a lattice of layers, and a read-out of the means over
 * blocks of sites. */
#include "model/mixture/release_0_1/image_mixture.h"
#include "model/mixture/parts/readout.h"
#include "model/mixture/release_0_1/lattice.h"
#include "model/scaling.h"

#include <math.h>

struct image_mixture {
    struct network network;
    struct scaling scaling;
    struct lattice lattice;
    size_t pool_high, pool_wide;
    struct readout readout;
};

struct image_work {
    float *pixels, *blocks, *block_adjoint;
    struct lattice_work lattice;
    size_t size;
};

static struct image_work work_of(const struct image_mixture *self, enum pass pass, float *memory) {
    struct arena arena = {(char *)memory, 0};
    struct image_work work;
    work.pixels = TAKE(&arena, float, round_up(self->network.config.features, PAD) + 1);
    work.blocks = TAKE(&arena, float, self->readout.width);
    work.block_adjoint = TAKE(&arena, float, pass == PASS_TRAIN ? self->readout.width : 0);
    work.lattice = lattice_take_work(&self->lattice, pass, &arena);
    work.size = arena.used / sizeof(float);
    return work;
}

static psbc_status build(struct network *network, struct arena *arena) {
    struct image_mixture *self = (struct image_mixture *)network;
    TRY(lattice_build(&self->lattice, network, arena));
    const struct grid sites = self->lattice.grid;
    const size_t side = network->config.settings.pool;
    /* A series' blocks, like its patches, put their whole area along its length. */
    self->pool_high = size_min(side, sites.height);
    self->pool_wide =
        size_min(network->config.shape.type == DATA_SERIES ? side * side : side, sites.width);
    const struct grid blocks = {divide_up(sites.height, self->pool_high),
                                divide_up(sites.width, self->pool_wide), sites.species};
    readout_build(&self->readout, network, arena, blocks, USUAL_READOUT);
    scaling_build(&self->scaling, network, arena, network->config.features);
    missing_sites_declare_fixed(&self->readout.missing, network);
    network->tile = 1;
    network->shard_rows = 8;
    network->sum_count = self->lattice.sum_count + self->readout.sum_count;
    return PSBC_OK;
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)options;
    struct network_config sized = *config;
    sized.sizes.missing = missing_count(moments, subset.data->schema);
    TRY(network_new(&sized, SIZE_MAX, network));
    struct image_mixture *self = (struct image_mixture *)*network;
    missing_sites_fit(&self->readout.missing, moments, subset.data->schema);
    return scaling_fit(&self->scaling, moments);
}

static void init_weights(struct network *network, struct random *random) {
    struct image_mixture *self = (struct image_mixture *)network;
    lattice_init_weights(&self->lattice, random);
    readout_init_weights(&self->readout, random);
}

static psbc_status load_fixed(struct network *network) {
    struct image_mixture *self = (struct image_mixture *)network;
    TRY(missing_sites_check(&self->readout.missing, network->config.features));
    return scaling_update_affine(&self->scaling);
}

static void prepare(struct network *network, bool training) {
    (void)training;
    struct image_mixture *self = (struct image_mixture *)network;
    lattice_prepare(&self->lattice, network->kernels);
    readout_prepare(&self->readout, network->kernels);
}

static size_t work_size(const struct network *network, enum pass pass) {
    return work_of((const struct image_mixture *)network, pass, NULL).size;
}

static float pool_weight(const struct image_mixture *self) {
    return 1 / (float)(self->pool_high * self->pool_wide);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct image_mixture *self = (const struct image_mixture *)network;
    const struct kernels *kernels = network->kernels;
    const struct image_work work = work_of(self, batch->pass, batch->work);
    kernels->scale_row(&self->scaling.affine, batch->rows.at[0], batch->rows.type, work.pixels);
    const float *last = lattice_forward(&self->lattice, kernels, work.pixels, &work.lattice);
    kernels->pool(self->lattice.grid, self->pool_high, self->pool_wide, pool_weight(self), last,
                  work.blocks);
    drop_out(network, batch, self->readout.width, work.blocks);
    readout_forward(&self->readout, kernels, 1, work.blocks, outputs);
    missing_sites_forward(&self->readout.missing, &batch->rows, outputs);
}

static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct image_mixture *self = (const struct image_mixture *)network;
    const struct kernels *kernels = network->kernels;
    const struct image_work work = work_of(self, batch->pass, batch->work);
    readout_backward(&self->readout, kernels, 1, work.blocks, output_gradients, 0,
                     work.block_adjoint, sums + self->lattice.sum_count);
    drop_out(network, batch, self->readout.width, work.block_adjoint);
    kernels->pool_back(self->lattice.grid, self->pool_high, self->pool_wide, pool_weight(self),
                       work.block_adjoint, work.lattice.adjoint);
    missing_sites_backward(&self->readout.missing, &batch->rows, output_gradients,
                           sums + self->lattice.sum_count + self->readout.missing_sums);
    lattice_backward(&self->lattice, kernels, &work.lattice, sums);
}

static void finish_gradient(struct network *network, float *sums, float *gradient) {
    const struct image_mixture *self = (const struct image_mixture *)network;
    lattice_finish_gradient(&self->lattice, network, sums, gradient);
    readout_finish_gradient(&self->readout, network, sums + self->lattice.sum_count, gradient);
}

static psbc_status fields(const struct network *network, const float *memory, psbc_array **array) {
    const struct image_mixture *self = (const struct image_mixture *)network;
    const struct image_work work = work_of(self, PASS_TRACE, (float *)memory);
    const struct grid grid = self->lattice.grid;
    const size_t count = network->config.settings.layers + 1;
    TRY(array_new(4, (size_t[]){count, grid.height, grid.width, grid.species}, array));
    for (size_t n = 0; n < count; n++) {
        network->kernels->rescale(grid_values(grid), 1, 0.5F, lattice_field(&work.lattice, n),
                                  (*array)->values + n * grid_values(grid));
    }
    return PSBC_OK;
}

static psbc_status view_stencil(const struct network *network, psbc_array **array) {
    const struct stencils *stencils = &((const struct image_mixture *)network)->lattice.stencils;
    TRY(array_new(3, network_find(network, "stencil_logits")->shape, array));
    network->kernels->rescale(stencils->count, 1, 0, stencils->weights, (*array)->values);
    return PSBC_OK;
}

READOUT_VIEW(view_readout, image_mixture, signs, width)
READOUT_VIEW(view_missing_readout, image_mixture, missing.signs, missing.count)

static const struct view views[] = {{"stencil", view_stencil},
                                    {"phase", readout_phases},
                                    {"readout", view_readout},
                                    {"missing_readout", view_missing_readout},
                                    {NULL, NULL}};

const struct network_ops image_mixture_ops = {
    .struct_size = sizeof(struct image_mixture),
    .build = build,
    .create = create,
    .init_weights = init_weights,
    .load_fixed = load_fixed,
    .prepare = prepare,
    .work_size = work_size,
    .forward = forward,
    .backward = backward,
    .finish_gradient = finish_gradient,
    .fields = fields,
    .views = views,
};
