/* The mixture on tables without an embedding, as format versions 1 to 4 have it. Every input
 * species feeds the drive s of every reacting species in every layer, and the read-out sees both
 * kinds. */
#include "model/missing_sites.h"
#include "model/mixture/parts/coupling.h"
#include "model/mixture/parts/readout.h"
#include "model/mixture/release_0_1/input_species.h"
#include "model/mixture/table/networks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct direct_mixture {
    struct network network;
    float *feed; /* tensor [layers][inputs][species] */
    struct coupling coupling;
    struct readout readout;
    struct input_species inputs;
};

struct table_work {
    float *values;                    /* [TILE][inputs + species], for the read-out */
    float *fields, *drives, *adjoint; /* each field and drive is [TILE][species] */
    size_t stride, size;
};

static size_t feed_count(const struct direct_mixture *self) {
    return self->network.config.sizes.inputs * self->coupling.species;
}

static struct table_work work_of(const struct direct_mixture *self, enum pass pass, float *memory) {
    struct arena arena = {(char *)memory, 0};
    struct table_work work = {.stride = TILE * self->coupling.species};
    const size_t slots = field_slots(pass, self->coupling.layers);
    work.values = TAKE(&arena, float, TILE * self->readout.width);
    work.fields = TAKE(&arena, float, slots *work.stride);
    work.drives = TAKE(&arena, float, slots *work.stride);
    work.adjoint = TAKE(&arena, float, work.stride);
    work.size = arena.used / sizeof(float);
    return work;
}

static psbc_status build(struct network *network, struct arena *arena) {
    struct direct_mixture *self = (struct direct_mixture *)network;
    const size_t inputs = network->config.sizes.inputs;
    TRY(coupling_build(&self->coupling, network, arena, whole_coupling(network)));
    const size_t species = self->coupling.species;
    self->feed = network_declare(network, (struct tensor){"feed",
                                                          {self->coupling.layers, inputs, species},
                                                          RATE_U,
                                                          .lr_scale = 4,
                                                          .decays = true});
    readout_build(&self->readout, network, arena, (struct grid){1, 1, inputs + species},
                  USUAL_READOUT);
    TRY(input_species_build(&self->inputs, network, arena));
    network->tile = TILE;
    network->shard_rows = 64;
    network->sum_count = self->coupling.sum_count + self->readout.sum_count +
                         self->coupling.layers * feed_count(self);
    return PSBC_OK;
}

/* How many input species there are depends on the rows, so they are chosen first. */
static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)options;
    struct ramp_list ramps = {0};
    psbc_status status = ramps_choose(subset, config->settings.thresholds, &ramps);
    struct network_config sized = *config;
    sized.sizes.inputs = round_up(
        config->features + ramps.extra_count + missing_count(moments, subset.data->schema), PAD);
    status = status ? status : network_new(&sized, SIZE_MAX, network);
    status = status ? status
                    : input_species_fit(&((struct direct_mixture *)*network)->inputs, moments,
                                        subset.data->schema, &ramps);
    free(ramps.items);
    return status;
}

static struct fitted_sizes most_sizes(const struct network_config *config, const psbc_data *data) {
    const struct schema *schema = data->schema;
    size_t numeric = schema->columns ? 0 : schema->features;
    for (size_t i = 0; schema->columns && i < schema->column_count; i++) {
        numeric += schema->columns[i].kind != COLUMN_CATEGORICAL;
    }
    return (struct fitted_sizes){
        .inputs = round_up(schema->features + numeric * config->settings.thresholds, PAD)};
}

static void init_weights(struct network *network, struct random *random) {
    struct direct_mixture *self = (struct direct_mixture *)network;
    const size_t used = self->inputs.used;
    coupling_init_weights(&self->coupling, random, 4);
    for (size_t n = 0; n < self->coupling.layers; n++) {
        random_normals(random, self->feed + n * feed_count(self), used * self->coupling.species, 0,
                       8 / sqrt((double)used));
    }
    random_normals(random, self->coupling.offsets, self->coupling.layers * self->coupling.species,
                   0, 0);
    readout_init_weights(&self->readout, random);
}

static psbc_status load_fixed(struct network *network) {
    return input_species_load(&((struct direct_mixture *)network)->inputs);
}

static void prepare(struct network *network, bool training) {
    (void)training;
    struct direct_mixture *self = (struct direct_mixture *)network;
    coupling_prepare(&self->coupling, network->kernels);
    readout_prepare(&self->readout, network->kernels);
}

static size_t work_size(const struct network *network, enum pass pass) {
    return work_of((const struct direct_mixture *)network, pass, NULL).size;
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct direct_mixture *self = (const struct direct_mixture *)network;
    const struct kernels *kernels = network->kernels;
    const struct table_work work = work_of(self, batch->pass, batch->work);
    const size_t rows = batch->rows.count;
    const size_t inputs = self->inputs.count;
    const size_t species = self->coupling.species;
    const size_t width = self->readout.width;
    for (size_t i = 0; i < rows; i++) {
        __builtin_prefetch(batch->rows.at[i + ROWS_AHEAD]);
        input_species_fill(&self->inputs, kernels, batch->rows.at[i], batch->rows.type,
                           work.values + i * width);
    }
    drop_out(network, batch, rows * width, work.values);
    const float *field = memset(work.fields, 0, rows * species * sizeof(float));
    for (size_t n = 0; n < self->coupling.layers; n++) {
        float *drive = work.drives + field_slot(batch->pass, n) * work.stride;
        float *next = work.fields + field_slot(batch->pass, n + 1) * work.stride;
        kernels->multiply(&(struct product){
            rows, species, inputs, .a = work.values, .a_row = width, .a_step = 1,
            .b = self->feed + n * feed_count(self), .b_row = species,
            .start = self->coupling.bias + n * species, .c = drive, .c_row = species});
        coupling_drive(&self->coupling, kernels, n, rows, field, true, drive);
        kernels->patankar(rows * species, field, drive, next);
        field = next;
    }
    for (size_t i = 0; i < rows; i++) {
        memcpy(work.values + i * width + inputs, field + i * species, species * sizeof(float));
    }
    readout_forward(&self->readout, kernels, rows, work.values, outputs);
}

/* The sums are the coupling's, the read-out's and then the feed's. */
static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct direct_mixture *self = (const struct direct_mixture *)network;
    const struct kernels *kernels = network->kernels;
    const struct table_work work = work_of(self, batch->pass, batch->work);
    const size_t rows = batch->rows.count;
    const size_t species = self->coupling.species;
    float *readout_sums = sums + self->coupling.sum_count;
    readout_backward(&self->readout, kernels, rows, work.values, output_gradients,
                     self->inputs.count, work.adjoint, readout_sums);
    for (size_t n = self->coupling.layers; n-- > 0;) {
        float *drive = work.drives + n * work.stride;
        float *feed_sums = readout_sums + self->readout.sum_count + n * feed_count(self);
        const float *field = work.fields + n * work.stride;
        kernels->patankar_back(rows, species, field, drive, work.adjoint, work.adjoint, drive,
                               coupling_offset_sums(&self->coupling, n, sums));
        coupling_drive_back(&self->coupling, kernels, n, rows, field, drive, true, work.adjoint,
                            sums);
        kernels->multiply(&(struct product){
            self->inputs.count, species, rows, .a = work.values, .a_row = 1,
            .a_step = self->readout.width, .b = drive, .b_row = species, .start = feed_sums,
            .start_row = species, .c = feed_sums, .c_row = species});
    }
}

static void finish_gradient(struct network *network, float *sums, float *gradient) {
    const struct direct_mixture *self = (const struct direct_mixture *)network;
    coupling_finish_gradient(&self->coupling, network, sums, gradient);
    readout_finish_gradient(&self->readout, network, sums + self->coupling.sum_count, gradient);
    memcpy(gradient_of(network, self->feed, gradient),
           sums + self->coupling.sum_count + self->readout.sum_count,
           self->coupling.layers * feed_count(self) * sizeof *sums);
}

static psbc_status fields(const struct network *network, const float *memory, psbc_array **array) {
    const struct direct_mixture *self = (const struct direct_mixture *)network;
    const struct table_work work = work_of(self, PASS_TRACE, (float *)memory);
    return site_fields(network, work.fields, array);
}

READOUT_VIEW(view_readout, direct_mixture, signs, width)

static const struct view views[] = {
    {"phase", readout_phases}, {"readout", view_readout}, {NULL, NULL}};

const struct network_ops direct_mixture_ops = {
    .struct_size = sizeof(struct direct_mixture),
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
    .most_sizes = most_sizes,
};
