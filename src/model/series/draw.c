#include "model/series/draw.h"

#include "model/series/lines.h"

#include <math.h>
#include <stdlib.h>

enum {
    SURVEYED_ROWS = 64,
    /* A family's windows: one for each threshold, and then one for each species' taps. */
    WINDOWS = FAMILY_PHASES + PAD,
    ROWS_OF_A_GROUP = 20,
    MOST_MIXED = 32 /* channels */
};

/* Random taps keep this much of their mean, so that they sense the level a little. */
#define KEPT_MEAN 0.3F
/* Taps that copy a window get noise of this size beside its own, in case it is flat. */
#define COPY_NOISE 0.05F
/* Of the typical contrast: a flatter window is not amplified further. */
#define LEAST_CONTRAST 0.1
/* Of the typical drive: keeps a threshold from tying with every step of a flat stretch. */
#define JITTER 1e-3
/* A channel that varies this many times as much between rows as within them has offsets. */
#define OFFSET_RATIO 8

/* The groups follow these in turn. Unlike kinds gain more than further species of one kind do. */
static const struct recipe {
    enum sensed form;
    bool copies; /* its taps have the shape of a window of a training row */
    bool relative;
} recipes[] = {{SENSE_VALUE, false, false},     {SENSE_SLOPE, false, false},
               {SENSE_STEEPNESS, false, false}, {SENSE_VALUE, true, true},
               {SENSE_SLOPE, true, true},       {SENSE_VALUE, true, false}};

struct drawing {
    struct series *self;
    struct subset subset;
    struct random *random;
    struct lines lines;
    double *spreads; /* [channels]: standard deviations */
    double *motions; /* [channels]: the same about each row's own mean */
    uint32_t *deck;  /* [channels], dealt in turn so that every channel is used */
    size_t dealt;
    double mean_steps;
    float (*windows)[WINDOWS][TAPS]; /* for each family of a group */
};

static void take_arrays(struct drawing *drawing, struct arena *arena) {
    const size_t channels = drawing->self->network.config.shape.channels;
    drawing->lines = lines_take(drawing->self, arena);
    drawing->spreads = TAKE(arena, double, channels);
    drawing->motions = TAKE(arena, double, channels);
    drawing->deck = TAKE(arena, uint32_t, channels);
    drawing->windows = arena_take(arena, PAD, sizeof *drawing->windows);
}

static void load_row(const struct drawing *drawing, size_t index) {
    const psbc_data *data = drawing->subset.data;
    lines_load(drawing->self, data_row(data, drawing->subset.rows[index]), data->type,
               &drawing->lines);
}

/* The sum of the squared distances of the loaded row's channel from its mean. */
static double motion_of(const struct lines *lines, size_t channel, size_t channels) {
    double mean = 0;
    double squares = 0;
    for (size_t t = 0; t < *lines->steps; t++) {
        const double value = lines->series[t * channels + channel];
        const double step = value - mean;
        mean += step / (double)(t + 1);
        squares += step * (value - mean);
    }
    return squares;
}

static void survey(struct drawing *drawing) {
    const size_t channels = drawing->self->network.config.shape.channels;
    const size_t rows = size_min(drawing->subset.count, SURVEYED_ROWS);
    double steps = 0;
    for (size_t i = 0; i < rows; i++) {
        load_row(drawing, i * drawing->subset.count / rows);
        const float *z = drawing->lines.series;
        for (size_t t = 0; t < *drawing->lines.steps; t++, z += channels) {
            for (size_t c = 0; c < channels; c++) {
                drawing->spreads[c] += (double)z[c] * z[c];
            }
        }
        for (size_t c = 0; c < channels; c++) {
            drawing->motions[c] += motion_of(&drawing->lines, c, channels);
        }
        steps += (double)*drawing->lines.steps;
    }
    for (size_t c = 0; c < channels; c++) {
        drawing->spreads[c] = sqrt(drawing->spreads[c] / steps);
        drawing->motions[c] = sqrt(drawing->motions[c] / steps);
        drawing->deck[c] = (uint32_t)c;
    }
    drawing->dealt = channels;
    drawing->mean_steps = steps / (double)rows;
}

/* Where each row has a large offset of its own, a channel's slopes would be lost beside the
 * others' if that offset set its scale. The bands of a spectrum keep their common unit, or one that
 * was all but empty in training would make much of a faint hiss. */
static double spread_of(const struct drawing *drawing, size_t channel, struct recipe recipe) {
    if (is_spectrum(drawing->subset.data->schema)) {
        const double scale = drawing->self->scaling.affine.scale[channel];
        return scale > 0 ? scale : INFINITY;
    }
    const double spread = drawing->spreads[channel];
    const double motion = drawing->motions[channel];
    const bool has_offsets = motion > 0 && spread > OFFSET_RATIO * motion;
    return (recipe.form != SENSE_VALUE || recipe.copies) && has_offsets ? motion : spread;
}

/* Some channels, standardised, with random signs and says of a like size. The sizes of the weights
 * sum to 1, which keeps the mix within the channels' bounds. */
static void draw_mix(struct drawing *drawing, struct recipe recipe, float *mix) {
    const size_t channels = drawing->self->network.config.shape.channels;
    const size_t most = size_min(channels, MOST_MIXED);
    const size_t count = (size_t)pow((double)most + 1, random_uniform(drawing->random));
    for (size_t i = 0; i < count; i++) {
        if (drawing->dealt == channels) {
            random_shuffle(drawing->random, drawing->deck, channels);
            drawing->dealt = 0;
        }
        const size_t c = drawing->deck[drawing->dealt++];
        const double sign = i == 0 || random_below(drawing->random, 2) ? 1 : -1;
        const double say = 0.5 + random_uniform(drawing->random);
        const double spread = spread_of(drawing, c, recipe);
        mix[c * PAD] = (float)(sign * say / (spread > 1e-12 ? spread : 1));
    }
    float total = 0;
    for (size_t c = 0; c < channels; c++) {
        total += fabsf(mix[c * PAD]);
    }
    for (size_t c = 0; c < channels; c++) {
        mix[c * PAD] /= total > 0 ? total : 1;
    }
}

/* Geometric, from neighbouring steps to taps that span a whole series. Each group's lie a little
 * apart from the others'. */
static float spacing_for(const struct drawing *drawing, size_t group, size_t index) {
    const double widest = fmax((drawing->mean_steps - 1) / (TAPS - 1), 1);
    const double offset = fmod(0.618 * (double)group, 1);
    return (float)floor(pow(widest, fmin(((double)index + offset) / (PAD - 0.5), 1)));
}

static void gather_windows(const struct drawing *drawing, size_t group) {
    for (size_t row = 0; row < ROWS_OF_A_GROUP; row++) {
        load_row(drawing, random_below(drawing->random, drawing->subset.count));
        lines_diffuse(drawing->self, group, &drawing->lines);
        for (size_t i = 0; i < PAD; i++) {
            const struct tapped_line line =
                line_of(drawing->self, group * PAD + i, &drawing->lines);
            for (size_t w = row; w < WINDOWS; w += ROWS_OF_A_GROUP) {
                const size_t step = random_below(drawing->random, line.steps);
                for (size_t k = 0; k < TAPS; k++) {
                    drawing->windows[i][w][k] = tap_at(line, step, k);
                }
            }
        }
    }
}

static double mean_of(const float values[TAPS]) {
    double sum = 0;
    for (size_t k = 0; k < TAPS; k++) {
        sum += values[k];
    }
    return sum / TAPS;
}

/* The squared distance of the values from their mean. */
static double contrast_of(const float values[TAPS]) {
    const double mean = mean_of(values);
    double sum = 0;
    for (size_t k = 0; k < TAPS; k++) {
        sum += (values[k] - mean) * (values[k] - mean);
    }
    return sum;
}

/* Of length 1. `copied` may be NULL. */
static void draw_taps(struct random *random, const float *copied, float *taps) {
    float drawn[TAPS];
    random_normals(random, drawn, TAPS, 0, copied ? COPY_NOISE : 1);
    if (copied) {
        const double level = mean_of(copied);
        const double size = sqrt(contrast_of(copied) / TAPS) + 1e-30;
        for (size_t k = 0; k < TAPS; k++) {
            drawn[k] += (float)((copied[k] - level) / size);
        }
    }
    const double removed = mean_of(drawn) * (copied ? 1 : 1 - KEPT_MEAN);
    double squares = 0;
    for (size_t k = 0; k < TAPS; k++) {
        squares += (drawn[k] - removed) * (drawn[k] - removed);
    }
    for (size_t k = 0; k < TAPS; k++) {
        taps[k * PAD] = (float)((drawn[k] - removed) / sqrt(squares));
    }
}

/* A threshold is the species' drive at a random step of a random row. */
static void draw_family(const struct drawing *drawing, size_t family, struct recipe recipe) {
    const struct series *self = drawing->self;
    float(*windows)[TAPS] = drawing->windows[family % PAD];
    float *taps = self->taps + family * TAPS * PAD;
    double typical = 0;
    for (size_t w = 0; w < WINDOWS; w++) {
        typical += contrast_of(windows[w]) / WINDOWS;
    }
    const double floor = LEAST_CONTRAST * LEAST_CONTRAST * typical + 1e-30;
    self->floor[family] = recipe.relative ? (float)floor : 0;
    for (size_t s = 0; s < PAD; s++) {
        draw_taps(drawing->random, recipe.copies ? windows[FAMILY_PHASES + s] : NULL, taps + s);
        for (size_t j = 0; j < LEVELS; j++) {
            const float *window = windows[s * LEVELS + j];
            double drive =
                JITTER * sqrt(typical / TAPS) * (2 * random_uniform(drawing->random) - 1);
            for (size_t k = 0; k < TAPS; k++) {
                drive += (double)taps[k * PAD + s] * window[k];
            }
            self->thresholds[family * FAMILY_PHASES + j * PAD + s] =
                (float)(recipe.relative ? drive / sqrt(contrast_of(window) + floor) : drive);
        }
    }
}

/* With several channels the class often lies in how their values relate, so every other group
 * follows the first recipe. */
static struct recipe recipe_for(const struct series *self, size_t group) {
    if (self->network.config.shape.channels == 1) {
        return recipes[group % COUNT_OF(recipes)];
    }
    return recipes[group % 2 ? 0 : group / 2 % COUNT_OF(recipes)];
}

static void draw_group(struct drawing *drawing, size_t group) {
    const struct series *self = drawing->self;
    const struct recipe recipe = recipe_for(self, group);
    self->form[group] = (float)recipe.form;
    for (size_t i = 0; i < PAD; i++) {
        draw_mix(drawing, recipe,
                 self->mix + group * self->network.config.shape.channels * PAD + i);
        self->spacing[group * PAD + i] = spacing_for(drawing, group, i);
    }
    gather_windows(drawing, group);
    for (size_t i = 0; i < PAD; i++) {
        draw_family(drawing, group * PAD + i, recipe);
    }
}

psbc_status series_draw(struct network *network, struct subset subset, struct random *random) {
    struct drawing drawing = {(struct series *)network, subset, .random = random};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &drawing);
    survey(&drawing);
    for (size_t group = 0; group < drawing.self->groups; group++) {
        draw_group(&drawing, group);
    }
    free(memory);
    return PSBC_OK;
}
