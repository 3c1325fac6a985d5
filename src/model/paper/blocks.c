#include "model/paper/blocks.h"

#include <stdlib.h>
#include <string.h>

struct tile_size {
    size_t high, wide;
};

static psbc_status parse_tile(const char *text, struct shape shape, struct tile_size *tile) {
    char *end = NULL;
    tile->high = strtoul(text, &end, 10);
    tile->wide = *end == 'x' ? strtoul(end + 1, &end, 10) : 0;
    if (*end || tile->high == 0 || tile->wide == 0 || strchr(text, '-')) {
        return FAIL(PSBC_BAD_USAGE, "{block_shape} takes HxW, such as 2x2, not '%s'", text);
    }
    if (shape.type == DATA_TABLE) {
        return FAIL(PSBC_BAD_USAGE, "{block_shape} needs images; give their size with {shape}");
    }
    tile->high = size_min(tile->high, shape.height);
    tile->wide = size_min(tile->wide, shape.width);
    return PSBC_OK;
}

psbc_status blocks_in_image(const char *block_shape, struct shape shape, size_t *count) {
    *count = 0;
    if (*block_shape) {
        struct tile_size tile;
        TRY(parse_tile(block_shape, shape, &tile));
        *count =
            divide_up(shape.height, tile.high) * divide_up(shape.width, tile.wide) * shape.channels;
    }
    return PSBC_OK;
}

/* Each channel has its own tiles. */
static size_t tile_of(struct shape shape, struct tile_size tile, size_t feature) {
    const size_t pixel = feature / shape.channels;
    const size_t tiles_wide = divide_up(shape.width, tile.wide);
    const size_t index =
        pixel / shape.width / tile.high * tiles_wide + pixel % shape.width / tile.wide;
    return index * shape.channels + feature % shape.channels;
}

psbc_status blocks_build(struct blocks *blocks, const struct network_config *config,
                         struct arena *arena) {
    const struct settings *settings = &config->settings;
    blocks->features = config->features;
    blocks->count = settings->npt;
    if (blocks->count > blocks->features) {
        return FAIL(PSBC_BAD_USAGE, "{npt} is %zu, but there are only %zu features", blocks->count,
                    blocks->features);
    }
    size_t tiles = 0;
    TRY(blocks_in_image(settings->block_shape, config->shape, &tiles));
    if (tiles == 0) {
        return PSBC_OK;
    }
    if (tiles != blocks->count) {
        return FAIL(PSBC_BAD_USAGE, "{block_shape='%s'} makes %zu blocks, but {npt} is %zu",
                    settings->block_shape, tiles, blocks->count);
    }
    struct tile_size tile;
    TRY(parse_tile(settings->block_shape, config->shape, &tile));
    blocks->tile_of = TAKE(arena, int32_t, blocks->features);
    for (size_t f = 0; blocks->tile_of && f < blocks->features; f++) {
        blocks->tile_of[f] = (int32_t)tile_of(config->shape, tile, f);
    }
    return PSBC_OK;
}

/* The features that are left over go one each to the first runs. */
struct runs {
    size_t length, longer;
};

static struct runs runs_of(const struct blocks *blocks) {
    return (struct runs){blocks->features / blocks->count, blocks->features % blocks->count};
}

void blocks_expand(const struct blocks *blocks, const struct kernels *kernels, const float *values,
                   float factor, float shift, float *out) {
    if (blocks->tile_of) {
        for (size_t f = 0; f < blocks->features; f++) {
            out[f] = factor * values[blocks->tile_of[f]] + shift;
        }
        return;
    }
    const struct runs runs = runs_of(blocks);
    kernels->repeat(runs.longer, runs.length + 1, factor, shift, values, out);
    kernels->repeat(blocks->count - runs.longer, runs.length, factor, shift, values + runs.longer,
                    out + runs.longer * (runs.length + 1));
}

void blocks_reduce(const struct blocks *blocks, const struct kernels *kernels, const float *values,
                   float factor, float *out) {
    if (blocks->tile_of) {
        for (size_t f = 0; f < blocks->features; f++) {
            out[blocks->tile_of[f]] += factor * values[f];
        }
        return;
    }
    const struct runs runs = runs_of(blocks);
    kernels->sum_runs(runs.longer, runs.length + 1, factor, values, out);
    kernels->sum_runs(blocks->count - runs.longer, runs.length, factor,
                      values + runs.longer * (runs.length + 1), out + runs.longer);
}
