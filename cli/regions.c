#include "regions.h"

#include "values.h"

struct tiling {
    size_t side, height, width, channels, across;
};

static struct tiling tiling_of(const json_t *schema) {
    const json_t *shape = json_object_get(schema, "shape");
    struct tiling tiling = {count_at(schema, "region_side"),
                            (size_t)json_integer_value(json_array_get(shape, 0)),
                            (size_t)json_integer_value(json_array_get(shape, 1)),
                            (size_t)json_integer_value(json_array_get(shape, 2)), 0};
    tiling.across = (tiling.width + tiling.side - 1) / tiling.side;
    return tiling;
}

/* Of a region that starts at `first`; the last along an axis may be cut short. */
static size_t extent(size_t side, size_t first, size_t length) {
    return first + side < length ? side : length - first;
}

bool has_regions(const json_t *schema) {
    return count_at(schema, "region_side") > 0;
}

size_t region_count(const json_t *schema) {
    const struct tiling tiling = tiling_of(schema);
    return (tiling.height + tiling.side - 1) / tiling.side * tiling.across;
}

struct column region_at(const json_t *schema, size_t index) {
    const struct tiling tiling = tiling_of(schema);
    const size_t y = index / tiling.across * tiling.side, x = index % tiling.across * tiling.side;
    return (struct column){.index = index,
                           .first = (y * tiling.width + x) * tiling.channels,
                           .count = extent(tiling.side, x, tiling.width) * tiling.channels,
                           .lines = extent(tiling.side, y, tiling.height),
                           .line_length = tiling.width * tiling.channels};
}

json_t *region_name(const json_t *schema, struct column region) {
    const size_t channels = tiling_of(schema).channels;
    const size_t y = region.first / region.line_length,
                 x = region.first % region.line_length / channels;
    if (has_type(schema, "series")) {
        return json_sprintf("steps %zu-%zu", x + 1, x + region.count / channels);
    }
    return region.lines == 1 && region.count == channels
               ? json_sprintf("pixel %zu,%zu", y + 1, x + 1)
               : json_sprintf("pixels %zu-%zu,%zu-%zu", y + 1, y + region.lines, x + 1,
                              x + region.count / channels);
}
