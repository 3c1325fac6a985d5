#include "model/series/lines.h"

#include <math.h>
#include <string.h>

struct lines lines_take(const struct series *self, struct arena *arena) {
    const struct network_config *config = &self->network.config;
    const size_t padded = round_up(config->shape.width, PAD);
    const size_t gap = TAPS / 2 * padded + PAD;
    struct lines lines = {.stride = padded + gap};
    lines.skipped = TAKE(arena, size_t, 1);
    lines.steps = TAKE(arena, size_t, 1);
    lines.series = TAKE(arena, float, config->features);
    lines.field = TAKE(arena, float, padded *PAD);
    lines.gains = TAKE(arena, float, padded);
    (void)TAKE(arena, float, gap);
    lines.first = TAKE(arena, float, PAD *lines.stride);
    return lines;
}

/* Fills the steps from `first` up to `end`, which lie between two known values or beside one. A
 * channel with none takes its mean. */
static void bridge(float *channel, size_t stride, size_t first, size_t end, size_t steps) {
    const float before = first > 0 ? channel[(first - 1) * stride] : NAN;
    const float after = end < steps ? channel[end * stride] : NAN;
    const float start = first > 0 ? before : end < steps ? after : 0;
    const float rise = first > 0 && end < steps ? (after - before) / (float)(end - first + 1) : 0;
    for (size_t t = first; t < end; t++) {
        channel[t * stride] = start + rise * (float)(t - first + 1);
    }
}

static void load_channel(const struct affine *affine, size_t c, const void *row, psbc_type type,
                         const struct lines *lines) {
    const size_t stride = affine->count;
    const size_t skipped = *lines->skipped;
    const size_t steps = *lines->steps;
    float *channel = lines->series + c;
    size_t filled = 0;
    for (size_t t = 0; t < steps; t++) {
        const float value = value_in(row, type, (skipped + t) * stride + c);
        if (isnan(value)) {
            continue;
        }
        const float z = value * affine->scale[c] + affine->offset[c];
        channel[t * stride] = z > affine->high[c]  ? affine->high[c]
                              : z > affine->low[c] ? z
                                                   : affine->low[c];
        if (filled < t) {
            bridge(channel, stride, filled, t, steps);
        }
        filled = t + 1;
    }
    bridge(channel, stride, filled, steps, steps);
}

void lines_load(const struct series *self, const void *row, psbc_type type,
                const struct lines *lines) {
    const size_t channels = self->network.config.shape.channels;
    size_t first = 0;
    size_t last = features_held(row, type, self->network.config.features) - 1;
    while (last > 0 && isnan(value_in(row, type, last))) {
        last--;
    }
    while (first < last && isnan(value_in(row, type, first))) {
        first++;
    }
    *lines->skipped = first / channels;
    *lines->steps = last / channels - *lines->skipped + 1;
    for (size_t c = 0; c < channels; c++) {
        load_channel(&self->scaling.affine, c, row, type, lines);
    }
}

/* A running mean each way that retains a is the implicit step (1 - e D) v = u, with D the second
 * difference and e = a / (1 - a)^2. That spreads a point to a variance of 2e. */
static float retention_for(double deviation) {
    const double e = deviation * deviation / 2;
    return (float)(2 * e / (1 + 2 * e + sqrt(1 + 4 * e)));
}

void lines_diffuse(const struct series *self, size_t group, const struct lines *lines) {
    const struct network *network = &self->network;
    const size_t channels = network->config.shape.channels;
    float retention[PAD];
    for (size_t i = 0; i < PAD; i++) {
        const float spacing = self->spacing[group * PAD + i];
        retention[i] = spacing > 1 ? retention_for(network->config.settings.eps * spacing) : 0;
    }
    network->kernels->multiply(&(struct product){
        *lines->steps, PAD, channels, .a = lines->series, .a_row = channels, .a_step = 1,
        .b = self->mix + group * channels * PAD, .b_row = PAD, .c = lines->field, .c_row = PAD});
    network->kernels->diffuse_to_scales(
        &(struct scale_group){*lines->steps, (enum sensed)(int)self->form[group], retention,
                              lines->field, lines->first, lines->stride});
}

struct tapped_line line_of(const struct series *self, size_t family, const struct lines *lines) {
    float *values = lines->first + family % PAD * lines->stride;
    const size_t steps = *lines->steps;
    /* At any wider spacing, too, only the middle tap is within the series. */
    const size_t spacing = size_min((size_t)self->spacing[family], steps);
    /* A longer row may have been here before. */
    memset(values + steps, 0, (TAPS / 2 * spacing + PAD) * sizeof *values);
    return (struct tapped_line){values, steps, spacing};
}

const float *gains_of(const struct series *self, size_t family, struct tapped_line line,
                      const struct lines *lines) {
    if (self->floor[family] == 0) {
        return NULL;
    }
    self->network.kernels->contrast_gains(line, self->floor[family], lines->gains);
    return lines->gains;
}
