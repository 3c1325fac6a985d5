/* Each new pixel is a mean of the old ones under a triangle. That is as wide as two new pixels
 * where the picture shrinks, so fine patterns do not alias, and as two old ones where it grows. */
#include "front_end/resize/resample.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CHANNELS = 4 };

/* New pixels [margin, margin + count) of `length` cover the old ones from `start`, `step` each. */
struct axis_map {
    size_t length, margin, count, old_length;
    double start, step;
    size_t taps;
    size_t *first;  /* [count]: the first old pixel under each triangle */
    float *weights; /* [count][taps] */
};

/* `step` is 0 to stretch the whole old length over the whole new one. */
static struct axis_map map_axis(size_t old_length, size_t length, double step) {
    struct axis_map map = {length, 0, length, old_length, .step = step};
    if (step > 0 && step * (double)length <= (double)old_length) {
        map.start = ((double)old_length - step * (double)length) / 2;
    } else {
        map.count =
            step > 0 ? size_clamp((size_t)lround((double)old_length / step), 1, length) : length;
        map.margin = (length - map.count) / 2;
        map.step = (double)old_length / (double)map.count;
    }
    map.taps = size_min(2 * (size_t)ceil(map.step) + 1, old_length);
    return map;
}

static void weigh_axis(const struct axis_map *map) {
    const double reach = fmax(map->step, 1);
    for (size_t i = 0; i < map->count; i++) {
        const double centre = map->start + ((double)i + 0.5) * map->step - 0.5;
        map->first[i] =
            size_min((size_t)fmax(floor(centre - reach) + 1, 0), map->old_length - map->taps);
        float *weights = map->weights + i * map->taps;
        double total = 0;
        for (size_t tap = 0; tap < map->taps; tap++) {
            weights[tap] = (float)fmax(1 - fabs((double)(map->first[i] + tap) - centre) / reach, 0);
            total += weights[tap];
        }
        for (size_t tap = 0; tap < map->taps; tap++) {
            weights[tap] = (float)(weights[tap] / total);
        }
    }
}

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
            for (size_t i = 0; weight > 0 && i < length; i++) {
                line[i] += weight * (float)old[i];
            }
        } else {
            const uint8_t *restrict old = (const uint8_t *)picture->values + start;
            for (size_t i = 0; weight > 0 && i < length; i++) {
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

static void put_value(void *row, bool is_deep, size_t at, float value) {
    if (is_deep) {
        ((float *)row)[at] = value;
    } else {
        ((uint8_t *)row)[at] = (uint8_t)size_min((size_t)(value + 0.5F), UINT8_MAX);
    }
}

static float *take_arrays(struct axis_map maps[2], size_t line, struct arena *arena) {
    for (size_t i = 0; i < 2; i++) {
        maps[i].first = TAKE(arena, size_t, maps[i].count);
        maps[i].weights = TAKE(arena, float, size_product(maps[i].count, maps[i].taps));
    }
    return TAKE(arena, float, line);
}

psbc_status resample(const struct example *picture, struct shape shape, enum resize rule,
                     unsigned padding, void *row) {
    const size_t height = is_sideways(picture) ? shape.width : shape.height;
    const size_t width = is_sideways(picture) ? shape.height : shape.width;
    const double steps[2] = {(double)picture->shape.height / (double)height,
                             (double)picture->shape.width / (double)width};
    const double step = rule == RESIZE_CROP  ? fmin(steps[0], steps[1])
                        : rule == RESIZE_PAD ? fmax(steps[0], steps[1])
                                             : 0;
    struct axis_map maps[2] = {map_axis(picture->shape.height, height, step),
                               map_axis(picture->shape.width, width, step)};
    struct arena arena = {0};
    (void)take_arrays(maps, picture->shape.width * picture->shape.channels, &arena);
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    float *line = take_arrays(maps, picture->shape.width * picture->shape.channels, &arena);
    weigh_axis(&maps[0]);
    weigh_axis(&maps[1]);
    const bool has_bars = maps[0].count < height || maps[1].count < width;
    for (size_t at = 0; has_bars && at < shape_features(shape); at++) {
        put_value(row, picture->is_deep, at, (float)padding);
    }
    for (size_t y = 0; y < maps[0].count; y++) {
        blend_lines(picture, &maps[0], y, line);
        for (size_t x = 0; x < maps[1].count; x++) {
            const size_t place =
                upright_place(picture, shape, maps[0].margin + y, maps[1].margin + x);
            float pixel[MAX_CHANNELS] = {0};
            blend_pixel(line, picture->shape.channels, &maps[1], x, shape.channels, pixel);
            for (size_t c = 0; c < shape.channels; c++) {
                put_value(row, picture->is_deep, place * shape.channels + c, pixel[c]);
            }
        }
    }
    free(arena.base);
    return PSBC_OK;
}
