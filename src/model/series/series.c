#include "model/series/series.h"

#include "model/series/draw.h"
#include "model/series/lines.h"
#include "model/series/series_fields.h"
#include "model/solved.h"

#include <math.h>

enum { MOST_REGIONS = 24 };

/* New rows may lie this many training ranges away before they are clamped. A series that has only
 * drifted then keeps its shape. */
#define RANGE_MARGIN 16

static psbc_status check_config(const struct network_config *config) {
    if (config->shape.type != DATA_SERIES) {
        return FAIL(PSBC_BAD_USAGE,
                    "{model='series'} takes series, and these rows are images of %s; {shape} "
                    "marks T steps of C channels as 1xTxC",
                    shape_phrase(config->shape).text);
    }
    return check_solved(&config->settings, GROUP_SPECIES);
}

static psbc_status build(struct network *network, struct arena *arena) {
    struct series *self = (struct series *)network;
    const struct shape shape = network->config.shape;
    TRY(check_config(&network->config));
    const size_t groups = self->groups = network->config.settings.species / GROUP_SPECIES;
    const size_t families = groups * PAD;
    linear_readout_build(&self->readout, network, families * FAMILY_PHASES);
    linear_readout_declare_fixed(&self->readout, network);
    scaling_build(&self->scaling, network, arena, shape.channels);
    self->mix =
        network_declare(network, (struct tensor){"mix", .shape = {groups, shape.channels, PAD}});
    self->form = network_declare(network, (struct tensor){"form", .shape = {groups}});
    self->spacing = network_declare(network, (struct tensor){"spacing", .shape = {families}});
    self->floor = network_declare(network, (struct tensor){"contrast_floor", .shape = {families}});
    self->taps = network_declare(network, (struct tensor){"taps", .shape = {families, TAPS, PAD}});
    self->thresholds =
        network_declare(network, (struct tensor){"thresholds", .shape = {families, LEVELS, PAD}});
    network->tile = 1;
    network->stage_count = families;
    network->region_side = size_max(divide_up(shape.width, MOST_REGIONS), 2);
    return PSBC_OK;
}

static psbc_status create(const struct network_config *config, struct subset subset,
                          const struct moments *moments, const psbc_options *options,
                          struct network **network) {
    (void)subset;
    (void)options;
    TRY(network_new(config, SIZE_MAX, network));
    struct scaling *scaling = &((struct series *)*network)->scaling;
    scaling_set_channels(scaling, moments, RANGE_MARGIN);
    return scaling_update_affine(scaling);
}

static bool is_whole_within(float value, float low, float high) {
    return value >= low && value <= high && value == floorf(value);
}

static psbc_status load_fixed(struct network *network) {
    struct series *self = (struct series *)network;
    for (size_t family = 0; family < self->groups * PAD; family++) {
        if (!is_whole_within(self->form[family / PAD], 0, SENSED_FORMS - 1) ||
            !is_whole_within(self->spacing[family], 1, MAX_FEATURES) || self->floor[family] < 0) {
            return FAIL(PSBC_BAD_DATA, "family %zu has no valid form, spacing or floor", family);
        }
    }
    return scaling_update_affine(&self->scaling);
}

/* The lines, and then the values that are read out. */
static size_t work_size(const struct network *network, enum pass pass) {
    (void)pass;
    struct arena arena = {0};
    (void)lines_take((const struct series *)network, &arena);
    (void)TAKE(&arena, float, network->linear->width);
    return arena.used / sizeof(float);
}

static void measure(const struct network *network, const void *row, psbc_type type, float *work,
                    float *values) {
    const struct series *self = (const struct series *)network;
    const struct lines lines = lines_take(self, &(struct arena){(char *)work, 0});
    lines_load(self, row, type, &lines);
    for (size_t family = 0; family < self->groups * PAD; family++) {
        if (family % PAD == 0) {
            lines_diffuse(self, family / PAD, &lines);
        }
        const struct tapped_line line = line_of(self, family, &lines);
        network->kernels->phase_balances(
            line, gains_of(self, family, line, &lines), self->taps + family * TAPS * PAD,
            self->thresholds + family * FAMILY_PHASES, values + family * FAMILY_PHASES);
    }
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    float *values = batch->work + work_size(network, batch->pass) - network->linear->width;
    measure(network, batch->rows.at[0], batch->rows.type, batch->work, values);
    linear_readout_standardise(network->linear, values);
    linear_readout_forward(network, values, outputs);
}

const struct network_ops series_ops = {
    .struct_size = sizeof(struct series),
    .build = build,
    .create = create,
    .draw = series_draw,
    .load_fixed = load_fixed,
    .prepare = prepare_nothing,
    .work_size = work_size,
    .measure = measure,
    .forward = forward,
    .fields = series_fields,
    .stage_fields = series_stage_fields,
    .views = (const struct view[]){{"phase", linear_readout_phases}, {NULL, NULL}},
    .follows_effort = true,
    .takes_ragged_rows = true,
};
