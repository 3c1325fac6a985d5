/* Each species has a pattern: the direction of a training image's token from the mean token. Its
 * drive s at a site is the cosine between that pattern and the site's own direction. About each
 * threshold b, a field that starts at 1/2 and follows
 *
 *     du/dt = u (1 - u)(u - alpha),    alpha = 1/2 - (s - b)
 *
 * ends at 1 where s > b and at 0 where s < b. The read-out takes the class token, the root of the
 * fraction of the sites in phase 1, and the early means, which know more of texture. */
#include "model/tokens/tokens.h"

#include "model/linear_readout.h"
#include "model/solved.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { THRESHOLDS = 3, EARLY_MEANS = SUMMARIES - FIRST_EARLY_MEAN };

struct tokens {
    struct network network;
    struct linear_readout readout;
    float *centre, *patterns, *thresholds; /* tensors [width], [width][species], [THRESHOLDS] */
};

struct work {
    float *directions, *drives; /* [sites][width], [sites][species] */
    float *values;              /* that are read out */
};

static struct work work_take(const struct network *network, struct arena *arena) {
    const struct token_layout layout = network->config.tokens;
    struct work work;
    work.directions = TAKE(arena, float, token_sites(layout) * layout.width);
    work.drives = TAKE(arena, float, token_sites(layout) * network->config.settings.species);
    work.values = TAKE(arena, float, network->linear->width);
    return work;
}

static struct work work_in(const struct network *network, const float *memory) {
    return work_take(network, &(struct arena){(char *)memory, 0});
}

static size_t work_size(const struct network *network, enum pass pass) {
    (void)pass;
    struct arena arena = {0};
    (void)work_take(network, &arena);
    return arena.used / sizeof(float);
}

static psbc_status build(struct network *network, struct arena *arena) {
    (void)arena;
    struct tokens *self = (struct tokens *)network;
    const struct token_layout layout = network->config.tokens;
    const size_t species = network->config.settings.species;
    TRY(layout.width > 0 ? check_solved(&network->config.settings, PAD)
                         : FAIL(PSBC_BAD_DATA, "it has no encoder"));
    const size_t phases_end = layout.width + THRESHOLDS * species;
    linear_readout_build(&self->readout, network, phases_end + EARLY_MEANS * layout.width);
    linear_readout_declare_fixed(&self->readout, network);
    self->readout.part_count = 3;
    self->readout.part_ends[0] = layout.width;
    self->readout.part_ends[1] = phases_end;
    self->readout.part_ends[2] = self->readout.width;
    self->centre = network_declare(network, (struct tensor){"mean", .shape = {layout.width}});
    self->patterns =
        network_declare(network, (struct tensor){"patterns", .shape = {layout.width, species}});
    self->thresholds =
        network_declare(network, (struct tensor){"thresholds", .shape = {THRESHOLDS}});
    network->tile = 1;
    network->region_side =
        divide_up(size_max(network->config.shape.height, network->config.shape.width), layout.side);
    return PSBC_OK;
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)moments;
    (void)options;
    TRY(network_new(config, SIZE_MAX, network));
    struct tokens *self = (struct tokens *)*network;
    memcpy(self->thresholds, (float[THRESHOLDS]){0.2F, 0.4F, 0.6F}, sizeof(float[THRESHOLDS]));
    for (size_t i = 0; i < subset.count; i++) {
        (*network)->kernels->add_scaled(
            config->tokens.width, 1 / (float)subset.count,
            summary_of(data_row(subset.data, subset.rows[i]), config->tokens, LAST_MEAN),
            self->centre);
    }
    return PSBC_OK;
}

static psbc_status load_fixed(struct network *network) {
    (void)network; /* any finite values will do */
    return PSBC_OK;
}

static void find_direction(const struct tokens *self, const void *row, size_t site,
                           float *restrict direction) {
    const struct token_layout layout = self->network.config.tokens;
    const struct kernels *kernels = self->network.kernels;
    const int8_t *restrict steps = steps_of(row, layout, site);
    const float *restrict centre = self->centre;
    const float scale = scales_of(row, layout)[site];
    for (size_t i = 0; i < layout.width; i++) {
        direction[i] = scale * (float)steps[i] - centre[i];
    }
    kernels->rescale(layout.width,
                     1 / sqrtf(kernels->dot(layout.width, direction, direction) + 1e-12F), 0,
                     direction, direction);
}

static psbc_status draw(struct network *network, struct subset subset, struct random *random) {
    const struct tokens *self = (const struct tokens *)network;
    const struct token_layout layout = network->config.tokens;
    const size_t species = network->config.settings.species;
    float *direction = NEW(float, layout.width);
    TRY(direction ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t s = 0; s < species; s++) {
        const void *row = data_row(subset.data, subset.rows[random_below(random, subset.count)]);
        find_direction(self, row, random_below(random, token_sites(layout)), direction);
        for (size_t i = 0; i < layout.width; i++) {
            self->patterns[i * species + s] = direction[i];
        }
    }
    free(direction);
    return PSBC_OK;
}

/* counts[species]: the sites that end in phase 1. */
static void count_phases(const struct network *network, const float *restrict drives,
                         float threshold, float *restrict counts) {
    const size_t species = network->config.settings.species;
    memset(counts, 0, species * sizeof *counts);
    for (size_t site = 0; site < token_sites(network->config.tokens); site++, drives += species) {
        for (size_t s = 0; s < species; s++) {
            counts[s] += (float)(drives[s] > threshold);
        }
    }
}

static void measure(const struct network *network, const void *row, psbc_type type, float *memory,
                    float *values) {
    (void)type;
    const struct tokens *self = (const struct tokens *)network;
    const struct token_layout layout = network->config.tokens;
    const size_t species = network->config.settings.species;
    const size_t sites = token_sites(layout);
    const struct work work = work_in(network, memory);
    for (size_t site = 0; site < sites; site++) {
        find_direction(self, row, site, work.directions + site * layout.width);
    }
    network->kernels->multiply(&(struct product){
        sites, species, layout.width, .a = work.directions, .a_row = layout.width, .a_step = 1,
        .b = self->patterns, .b_row = species, .c = work.drives, .c_row = species});
    memcpy(values, summary_of(row, layout, CLASS_TOKEN), layout.width * sizeof *values);
    values += layout.width;
    for (size_t level = 0; level < THRESHOLDS; level++, values += species) {
        count_phases(network, work.drives, self->thresholds[level], values);
        for (size_t s = 0; s < species; s++) {
            values[s] = sqrtf(values[s] / (float)sites);
        }
    }
    memcpy(values, summary_of(row, layout, FIRST_EARLY_MEAN),
           EARLY_MEANS * layout.width * sizeof *values);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    float *values = work_in(network, batch->work).values;
    measure(network, batch->rows.at[0], batch->rows.type, batch->work, values);
    linear_readout_standardise(network->linear, values);
    linear_readout_forward(network, values, outputs);
}

/* What a fraction adds to a logit, beyond a fraction of 0, is shared among the sites that it
 * counts. */
static void add_maps(const struct network *network, float *memory, float factor, float *maps) {
    const struct tokens *self = (const struct tokens *)network;
    const size_t species = network->config.settings.species;
    const size_t sites = token_sites(network->config.tokens);
    const struct work work = work_in(network, memory);
    for (size_t phase = 0; phase < THRESHOLDS * species; phase++) {
        const float *drives = work.drives + phase % species;
        const float threshold = self->thresholds[phase / species];
        const size_t at = network->config.tokens.width + phase;
        const float rise = work.values[at] + self->readout.gain[at] * self->readout.centre[at];
        float count = 0;
        for (size_t site = 0; site < sites; site++) {
            count += (float)(drives[site * species] > threshold);
        }
        for (size_t site = 0; site < sites; site++) {
            for (size_t k = 0; drives[site * species] > threshold && k < network->outputs; k++) {
                maps[k * sites + site] +=
                    factor * self->readout.weights[k * self->readout.width + at] * rise / count;
            }
        }
    }
}

/* The drives, brought into [0, 1], and then each species' mean phase. */
static psbc_status fields(const struct network *network, const float *memory, psbc_array **array) {
    const struct tokens *self = (const struct tokens *)network;
    const struct token_layout layout = network->config.tokens;
    const size_t species = network->config.settings.species;
    const size_t frame = token_sites(layout) * species;
    const float *drives = work_in(network, memory).drives;
    TRY(array_new(4, (size_t[]){2, layout.side, layout.side, species}, array));
    for (size_t i = 0; i < frame; i++) {
        float above = 0;
        for (size_t level = 0; level < THRESHOLDS; level++) {
            above += (float)(drives[i] > self->thresholds[level]);
        }
        (*array)->values[i] = fminf(fmaxf((1 + drives[i]) / 2, 0), 1); /* against rounding alone */
        (*array)->values[frame + i] = above / THRESHOLDS;
    }
    return PSBC_OK;
}

const struct network_ops tokens_ops = {
    .struct_size = sizeof(struct tokens),
    .build = build,
    .create = create,
    .draw = draw,
    .load_fixed = load_fixed,
    .prepare = prepare_nothing,
    .work_size = work_size,
    .measure = measure,
    .forward = forward,
    .add_maps = add_maps,
    .fields = fields,
    .views = (const struct view[]){{"phase", linear_readout_phases}, {NULL, NULL}},
    .follows_effort = true,
};
