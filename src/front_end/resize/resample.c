#include "front_end/resize/resample.h"

#include "data/axis_map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CHANNELS = 4 };

/* Where the stored pixel (y, x) belongs in the upright image, by EXIF's table. */
static size_t upright_place(const struct example *picture, struct shape shape, size_t y, size_t x) {
    static const bool mirrors[] = {false, false, true, true, false, false, true, true, false};
    static const bool inverts[] = {false, false, false, true, true, false, false, true, true};
    const size_t down = is_sideways(picture) ? x : y;
    const size_t across = is_sideways(picture) ? y : x;
    return (inverts[picture->orientation] ? shape.height - 1 - down : down) * shape.width +
           (mirrors[picture->orientation] ? shape.width - 1 - across : across);
}

static void blend_lines(const struct example *picture, const struct axis_map *down, size_t y,
                        float *restrict line) {
    const size_t length = picture->shape.width * picture->shape.channels;
    memset(line, 0, length * sizeof *line);
    for (size_t tap = 0; tap < down->taps; tap++) {
        const size_t start = (down->first[y] + tap) * length;
        const float weight = down->weights[y * down->taps + tap];
        if (picture->is_deep) {
            const uint16_t *restrict old = (const uint16_t *)picture->values + start;
            for (size_t i = 0; weight != 0 && i < length; i++) {
                line[i] += weight * (float)old[i];
            }
        } else {
            const uint8_t *restrict old = (const uint8_t *)picture->values + start;
            for (size_t i = 0; weight != 0 && i < length; i++) {
                line[i] += weight * (float)old[i];
            }
        }
    }
}

static void blend_pixel(const float *line, size_t old_channels, const struct axis_map *across,
                        size_t x, size_t channels, float sums[MAX_CHANNELS]) {
    for (size_t c = 0; c < old_channels; c++) {
        for (size_t tap = 0; tap < across->taps; tap++) {
            sums[c] += across->weights[x * across->taps + tap] *
                       line[(across->first[x] + tap) * old_channels + c];
        }
    }
    if (old_channels > channels) {
        sums[0] = 0.299F * sums[0] + 0.587F * sums[1] + 0.114F * sums[2]; /* JPEG's own luma */
    }
    for (size_t c = old_channels; c < channels; c++) {
        sums[c] = sums[0];
    }
}

/* A cubic filter can overshoot. */
static void put_value(void *row, bool is_deep, size_t at, float value) {
    value = value > 0 ? value : 0;
    if (is_deep) {
        ((float *)row)[at] = value;
    } else {
        ((uint8_t *)row)[at] = (uint8_t)size_min((size_t)(value + 0.5F), UINT8_MAX);
    }
}

struct resampling {
    struct shape old;
    size_t height, width;
    double step;
    bool is_cubic;
    struct axis_map maps[2];
    float *line;
};

static void take_arrays(struct resampling *self, struct arena *arena) {
    self->maps[0] =
        axis_map_take(self->old.height, self->height, self->step, self->is_cubic, arena);
    self->maps[1] = axis_map_take(self->old.width, self->width, self->step, self->is_cubic, arena);
    self->line = TAKE(arena, float, self->old.width * self->old.channels);
}

psbc_status resample(const struct example *picture, struct shape shape, enum resize rule,
                     bool is_cubic, unsigned padding, void *row) {
    const size_t height = is_sideways(picture) ? shape.width : shape.height;
    const size_t width = is_sideways(picture) ? shape.height : shape.width;
    const double steps[2] = {(double)picture->shape.height / (double)height,
                             (double)picture->shape.width / (double)width};
    const double step = rule == RESIZE_CROP  ? fmin(steps[0], steps[1])
                        : rule == RESIZE_PAD ? fmax(steps[0], steps[1])
                                             : 0;
    struct resampling self = {picture->shape, height, width, step, .is_cubic = is_cubic};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    const struct axis_map *maps = self.maps;
    const bool has_bars = maps[0].count < height || maps[1].count < width;
    for (size_t at = 0; has_bars && at < shape_features(shape); at++) {
        put_value(row, picture->is_deep, at, (float)padding);
    }
    for (size_t y = 0; y < maps[0].count; y++) {
        blend_lines(picture, &maps[0], y, self.line);
        for (size_t x = 0; x < maps[1].count; x++) {
            const size_t place =
                upright_place(picture, shape, maps[0].margin + y, maps[1].margin + x);
            float pixel[MAX_CHANNELS] = {0};
            blend_pixel(self.line, picture->shape.channels, &maps[1], x, shape.channels, pixel);
            for (size_t c = 0; c < shape.channels; c++) {
                put_value(row, picture->is_deep, place * shape.channels + c, pixel[c]);
            }
        }
    }
    free(memory);
    return PSBC_OK;
}
