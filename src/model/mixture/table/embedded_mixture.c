/* The mixture on tables. The columns' curves and bags give values e, which nucleate the species:
 * these take their first step from 1/2 under the drive s = e F + b. The later steps couple them. */
#include "model/mixture/parts/coupling.h"
#include "model/mixture/parts/readout.h"
#include "model/mixture/table/column_plan.h"
#include "model/mixture/table/networks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A minibatch of a table is so cheap that a third round would cost more than it gains. */
enum { CHEAP_ROUNDS = 2 };

/* Factors on the learning rate. */
enum { COUPLING_RATE = 53, FEED_RATE = 14, OFFSET_RATE = 4, CURVE_RATE = 4, BAG_RATE = 10 };

struct embedded_mixture {
    struct network network;
    size_t inputs, species, layers;
    float *feed, *feed_offset; /* tensors F [inputs][species] and b [species] */
    float *feed_transposed;
    struct coupling coupling; /* all zeros with one layer */
    struct readout readout;
    struct curves curves;
    struct bags bags;
};

struct embedded_work {
    struct places *places;            /* [curves] */
    float *values, *value_adjoint;    /* [TILE][value_row]: the curves' and then the bags' */
    float *fields, *drives, *adjoint; /* each is [TILE][species] */
    size_t value_row, stride, size;
};

/* Where each part's sums begin; the read-out's are first. */
struct sum_layout {
    size_t coupling, feed, feed_offset, curves, total;
};

/* The rest of the feed's inputs are padding. */
static size_t used_inputs(const struct embedded_mixture *self) {
    return self->curves.outputs + bags_outputs(&self->bags);
}

static struct sum_layout sum_layout_of(const struct embedded_mixture *self) {
    struct sum_layout at = {.coupling = self->readout.sum_count};
    at.feed = at.coupling + self->coupling.sum_count;
    at.feed_offset = at.feed + self->inputs * self->species;
    at.curves = at.feed_offset + self->species;
    at.total = at.curves + self->curves.sum_count;
    return at;
}

static struct embedded_work work_of(const struct embedded_mixture *self, enum pass pass,
                                    float *memory) {
    struct arena arena = {(char *)memory, 0};
    struct embedded_work work = {.value_row = self->inputs + PAD, .stride = TILE * self->species};
    const size_t slots = field_slots(pass, self->layers);
    work.places = TAKE(&arena, struct places, self->curves.count);
    work.values = TAKE(&arena, float, TILE *work.value_row);
    work.value_adjoint = TAKE(&arena, float, pass == PASS_TRAIN ? TILE * work.value_row : 0);
    work.fields = TAKE(&arena, float, slots *work.stride);
    work.drives = TAKE(&arena, float, slots *work.stride);
    work.adjoint = TAKE(&arena, float, work.stride);
    work.size = arena.used / sizeof(float);
    return work;
}

/* Each of a matrix's rates falls with the root of what it sums over, so that wider ones change
 * their outputs no faster. */
static float rate_over(double factor, size_t terms) {
    return (float)(factor / sqrt((double)size_max(terms, 1)));
}

static psbc_status build(struct network *network, struct arena *arena) {
    struct embedded_mixture *self = (struct embedded_mixture *)network;
    const struct network_config *config = &network->config;
    const size_t species = self->species = config->settings.species;
    const size_t inputs = self->inputs = config->sizes.inputs;
    self->layers = config->settings.layers;
    TRY(check_species(species));
    if (inputs == 0 || inputs % PAD != 0 || config->sizes.points < 2 * config->sizes.curves ||
        (config->sizes.curves == 0 && config->sizes.points > 0)) {
        return FAIL(PSBC_BAD_DATA, "the sizes of the embedding do not fit together");
    }
    if (self->layers > 1) {
        TRY(coupling_build(&self->coupling, network, arena,
                           (struct coupling_plan){self->layers - 1, species, "coupling", "offset",
                                                  rate_over(COUPLING_RATE, species),
                                                  CHEAP_ROUNDS}));
    }
    self->feed = network_declare(
        network,
        (struct tensor){"feed",
                        {1, inputs, species},
                        RATE_U,
                        .lr_scale = rate_over(FEED_RATE, config->sizes.curves + config->sizes.bags),
                        .decays = true,
                        .muon_rounds = CHEAP_ROUNDS});
    self->feed_offset = network_declare(
        network, (struct tensor){"feed_offset", {species}, RATE_U, .lr_scale = OFFSET_RATE});
    self->feed_transposed = TAKE(arena, float, size_product(inputs, species));
    /* A quick gain would undo the decay, and hide from the pilots whether that is too strong. */
    readout_build(&self->readout, network, arena, (struct grid){1, 1, species},
                  (struct readout_plan){128, 0.01F});
    curves_build(&self->curves, network, arena, CURVE_RATE);
    bags_build(&self->bags, network, BAG_RATE);
    curves_declare_fixed(&self->curves, network);
    network->term_width = species;
    network->tile = TILE;
    network->shard_rows = TILE;
    network->sum_count = sum_layout_of(self).total;
    return PSBC_OK;
}

static psbc_status load_fixed(struct network *network) {
    struct embedded_mixture *self = (struct embedded_mixture *)network;
    TRY(curves_load(&self->curves, network->config.features));
    TRY(bags_check(&self->bags, network->config.features));
    return used_inputs(self) <= self->inputs
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "the embedding has more values than the feed takes");
}

static psbc_status take_plan(struct embedded_mixture *self, const struct column_plan *plan) {
    if (self->curves.count > 0) {
        memcpy(self->curves.items, plan->curves, self->curves.count * sizeof *plan->curves);
        memcpy(self->curves.knots, plan->knots, self->curves.points * sizeof *plan->knots);
        memcpy(self->curves.masses, plan->masses, self->curves.points * sizeof *plan->masses);
    }
    if (self->bags.count > 0) {
        memcpy(self->bags.items, plan->bags, self->bags.count * sizeof *plan->bags);
    }
    return load_fixed(&self->network);
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)moments;
    (void)options;
    struct column_plan plan;
    psbc_status status = plan_columns(config, subset, &plan);
    struct network_config sized = *config;
    sized.sizes = plan.sizes;
    status = status ? status : network_new(&sized, SIZE_MAX, network);
    status = status ? status : take_plan((struct embedded_mixture *)*network, &plan);
    free(plan.memory);
    return status;
}

/* The offsets start below 0, so that one phase begins as the majority. */
static void init_weights(struct network *network, struct random *random) {
    struct embedded_mixture *self = (struct embedded_mixture *)network;
    const size_t used = used_inputs(self);
    curves_init_weights(&self->curves, random);
    random_normals(random, self->feed, used * self->species, 0,
                   rate_over(1, self->curves.count + self->bags.count));
    random_normals(random, self->feed_offset, self->species, -1, 0.5);
    if (self->layers > 1) {
        coupling_init_weights(&self->coupling, random, 3);
        random_normals(random, self->coupling.offsets, self->coupling.layers * self->species, 0,
                       0.5);
    }
    readout_init_weights(&self->readout, random);
}

static void prepare(struct network *network, bool training) {
    (void)training;
    struct embedded_mixture *self = (struct embedded_mixture *)network;
    curves_prepare(&self->curves);
    network->kernels->transpose(self->inputs, self->species, self->feed, self->feed_transposed);
    if (self->layers > 1) {
        coupling_prepare(&self->coupling, network->kernels);
    }
    readout_prepare(&self->readout, network->kernels);
}

static size_t work_size(const struct network *network, enum pass pass) {
    return work_of((const struct embedded_mixture *)network, pass, NULL).size;
}

/* Fills the values e and the first drive. */
static void embed(const struct embedded_mixture *self, const struct batch *batch,
                  const struct embedded_work *work) {
    const struct kernels *kernels = self->network.kernels;
    const size_t rows = batch->rows.count;
    for (size_t i = 0; i < rows; i++) {
        __builtin_prefetch(batch->rows.at[i + ROWS_AHEAD]);
    }
    curves_forward(&self->curves, kernels, &batch->rows, work->places, work->values,
                   work->value_row);
    for (size_t i = 0; self->bags.count > 0 && i < rows; i++) {
        bags_sum(&self->bags, batch->rows.at[i], batch->rows.type,
                 work->values + i * work->value_row + self->curves.outputs);
    }
    kernels->multiply(&(struct product){rows, self->species, used_inputs(self), .a = work->values,
                                        .a_row = work->value_row, .a_step = 1, .b = self->feed,
                                        .b_row = self->species, .start = self->feed_offset,
                                        .c = work->drives, .c_row = self->species});
}

/* From the first drive to the outputs. */
static void react(const struct embedded_mixture *self, const struct batch *batch,
                  const struct embedded_work *work, float *outputs) {
    const struct kernels *kernels = self->network.kernels;
    const size_t rows = batch->rows.count;
    float *field = memset(work->fields, 0, rows * self->species * sizeof(float));
    for (size_t n = 0; n < self->layers; n++) {
        float *drive = work->drives + field_slot(batch->pass, n) * work->stride;
        float *next = work->fields + field_slot(batch->pass, n + 1) * work->stride;
        if (n > 0) {
            coupling_drive(&self->coupling, kernels, n - 1, rows, field, false, drive);
        }
        kernels->patankar(rows * self->species, field, drive, next);
        field = next;
    }
    drop_out(&self->network, batch, rows * self->species, field);
    readout_forward(&self->readout, kernels, rows, field, outputs);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    const struct embedded_work work = work_of(self, batch->pass, batch->work);
    embed(self, batch, &work);
    react(self, batch, &work, outputs);
}

/* The sums are the first drive, and a hidden column's values are 0. */
static void column_terms(const struct network *network, const struct batch *batch,
                         const struct terms *terms) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    const struct embedded_work work = work_of(self, batch->pass, batch->work);
    const size_t species = self->species;
    embed(self, batch, &work);
    memcpy(terms->sums, work.drives, species * sizeof(float));
    for (size_t c = 0, input = 0; c < self->curves.count; c++) {
        const struct curve curve = self->curves.items[c];
        float *own = terms->values + terms->part_of[(size_t)curve.feature] * species;
        for (const size_t end = input + (size_t)curve.width; input < end; input++) {
            add_scaled(species, work.values[input], self->feed + input * species, own);
        }
    }
    bags_terms(&self->bags, batch->rows.at[0], batch->rows.type,
               self->feed + self->curves.outputs * species, species, terms);
}

static void forward_from_sums(const struct network *network, const struct batch *batch,
                              const float *sums, float *outputs) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    const struct embedded_work work = work_of(self, batch->pass, batch->work);
    memcpy(work.drives, sums, batch->rows.count * self->species * sizeof *sums);
    react(self, batch, &work, outputs);
}

static void feed_backward(const struct embedded_mixture *self, const struct batch *batch,
                          const struct embedded_work *work, float *sums) {
    const struct kernels *kernels = self->network.kernels;
    const struct sum_layout at = sum_layout_of(self);
    const size_t rows = batch->rows.count;
    const size_t species = self->species;
    const size_t of_bags = bags_outputs(&self->bags);
    kernels->multiply(&(struct product){
        used_inputs(self), species, rows, .a = work->values, .a_row = 1, .a_step = work->value_row,
        .b = work->drives, .b_row = species, .start = sums + at.feed, .start_row = species,
        .c = sums + at.feed, .c_row = species});
    kernels->multiply(&(struct product){rows, self->inputs, species, .a = work->drives,
                                        .a_row = species, .a_step = 1, .b = self->feed_transposed,
                                        .b_row = self->inputs, .c = work->value_adjoint,
                                        .c_row = work->value_row});
    curves_backward(&self->curves, kernels, rows, work->places, work->value_adjoint,
                    work->value_row, sums + at.curves);
    for (size_t i = 0; of_bags > 0 && i < rows; i++) {
        memcpy(batch->bag_gradients + i * of_bags,
               work->value_adjoint + i * work->value_row + self->curves.outputs,
               of_bags * sizeof(float));
    }
}

static void backward(const struct network *network, const struct batch *batch,
                     const float *output_gradients, float *sums) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    const struct kernels *kernels = network->kernels;
    const struct embedded_work work = work_of(self, batch->pass, batch->work);
    const struct sum_layout at = sum_layout_of(self);
    const size_t rows = batch->rows.count;
    readout_backward(&self->readout, kernels, rows, work.fields + self->layers * work.stride,
                     output_gradients, 0, work.adjoint, sums);
    drop_out(network, batch, rows * self->species, work.adjoint);
    for (size_t n = self->layers; n-- > 0;) {
        float *drive = work.drives + n * work.stride;
        const float *field = work.fields + n * work.stride;
        kernels->patankar_back(
            rows, self->species, field, drive, work.adjoint, work.adjoint, drive,
            n > 0 ? coupling_offset_sums(&self->coupling, n - 1, sums + at.coupling)
                  : sums + at.feed_offset);
        if (n > 0) {
            coupling_drive_back(&self->coupling, kernels, n - 1, rows, field, drive, true,
                                work.adjoint, sums + at.coupling);
        }
    }
    feed_backward(self, batch, &work, sums);
}

static void finish_gradient(struct network *network, float *sums, float *gradient) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    const struct sum_layout at = sum_layout_of(self);
    readout_finish_gradient(&self->readout, network, sums, gradient);
    if (self->layers > 1) {
        coupling_finish_gradient(&self->coupling, network, sums + at.coupling, gradient);
    }
    memcpy(gradient_of(network, self->feed, gradient), sums + at.feed,
           (at.curves - at.feed) * sizeof *sums);
    curves_finish_gradient(&self->curves, network, sums + at.curves, gradient);
}

static psbc_status fields(const struct network *network, const float *memory, psbc_array **array) {
    const struct embedded_mixture *self = (const struct embedded_mixture *)network;
    return site_fields(network, work_of(self, PASS_TRACE, (float *)memory).fields, array);
}

#define INPUT_VIEW(name, fact)                                                                     \
    static psbc_status name(const struct network *network, psbc_array **array) {                   \
        return curves_view(&((const struct embedded_mixture *)network)->curves, fact, array);      \
    }

INPUT_VIEW(view_source, INPUT_SOURCE)
INPUT_VIEW(view_min, INPUT_MIN)
INPUT_VIEW(view_max, INPUT_MAX)
INPUT_VIEW(view_mean, INPUT_MEAN)

READOUT_VIEW(view_readout, embedded_mixture, signs, width)

static const struct view views[] = {
    {"phase", readout_phases}, {"source", view_source},   {"min", view_min}, {"max", view_max},
    {"mean", view_mean},       {"readout", view_readout}, {NULL, NULL}};

const struct network_ops embedded_mixture_ops = {
    .struct_size = sizeof(struct embedded_mixture),
    .build = build,
    .create = create,
    .init_weights = init_weights,
    .load_fixed = load_fixed,
    .prepare = prepare,
    .work_size = work_size,
    .forward = forward,
    .backward = backward,
    .finish_gradient = finish_gradient,
    .column_terms = column_terms,
    .forward_from_sums = forward_from_sums,
    .fields = fields,
    .views = views,
    .most_sizes = most_planned_sizes,
    .grid = "weight_decay=0.15,0.5,1.5,4;dropout=0,0.2",
    .takes_sparse_rows = true,
    .takes_linear_path = true,
    .follows_effort = true,
};
