#include "data/thumbnail.h"

#include "base/memory.h"

enum { THUMBNAIL_STEPS = 64 };

struct span {
    size_t first, end;
};

static size_t cells_along(size_t size, size_t most) {
    return divide_up(size, divide_up(size, most));
}

struct shape thumbnail_shape(struct shape shape, bool is_grey) {
    const size_t most = shape.type == DATA_SERIES ? THUMBNAIL_STEPS : THUMBNAIL_SIDE;
    return (struct shape){cells_along(shape.height, most), cells_along(shape.width, most),
                          is_grey ? 1 : shape.channels, shape.type};
}

static struct span span_of(size_t cell, size_t cells, size_t size) {
    const size_t first = cell * size / cells;
    return (struct span){first, size_max((cell + 1) * size / cells, first + 1)};
}

/* Of every `step`th feature in a run, on each of some lines. */
static float mean_of(const void *row, psbc_type type, struct span lines, size_t line_length,
                     struct span run, size_t step) {
    double sum = 0;
    size_t count = 0;
    for (size_t y = lines.first; y < lines.end; y++) {
        for (size_t x = run.first; x < run.end; x += step) {
            const float value = value_in(row, type, y * line_length + x);
            sum += isnan(value) ? 0 : value;
            count += !isnan(value);
        }
    }
    return count > 0 ? (float)(sum / (double)count) : 0;
}

void thumbnail_of(const void *row, psbc_type type, struct shape shape, bool is_grey, float *cells) {
    const struct shape small = thumbnail_shape(shape, is_grey);
    const size_t channels = shape.channels;
    const size_t width = features_held(row, type, shape.width * channels) / channels;
    for (size_t y = 0; y < small.height; y++) {
        const struct span lines = span_of(y, small.height, shape.height);
        for (size_t x = 0; x < small.width; x++) {
            const struct span sites = span_of(x, small.width, width);
            for (size_t c = 0; c < small.channels; c++) {
                const struct span run = {sites.first * channels + c, sites.end * channels};
                *cells++ = mean_of(row, type, lines, width * channels, run, is_grey ? 1 : channels);
            }
        }
    }
}
