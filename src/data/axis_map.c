#include "data/axis_map.h"

#include <math.h>

double cubic_weight(double distance, double a) {
    const double d = fabs(distance);
    return d <= 1 ? ((a + 2) * d - a - 3) * d * d + 1 : d < 2 ? a * (((d - 5) * d + 8) * d - 4) : 0;
}

static void weigh_axis(const struct axis_map *map) {
    const double scale = fmax(map->step, 1);
    const double reach = map->is_cubic ? 2 * scale : scale;
    for (size_t i = 0; i < map->count; i++) {
        const double centre = map->start + ((double)i + 0.5) * map->step - 0.5;
        map->first[i] =
            size_min((size_t)fmax(floor(centre - reach) + 1, 0), map->old_length - map->taps);
        float *weights = map->weights + i * map->taps;
        double total = 0;
        for (size_t tap = 0; tap < map->taps; tap++) {
            const double distance = fabs((double)(map->first[i] + tap) - centre) / scale;
            weights[tap] =
                (float)(map->is_cubic ? cubic_weight(distance, -0.5) : fmax(1 - distance, 0));
            total += weights[tap];
        }
        for (size_t tap = 0; tap < map->taps; tap++) {
            weights[tap] = (float)(weights[tap] / total);
        }
    }
}

struct axis_map axis_map_take(size_t old_length, size_t length, double step, bool is_cubic,
                              struct arena *arena) {
    struct axis_map map = {length, 0, length, old_length, .step = step};
    if (step > 0 && step * (double)length <= (double)old_length) {
        map.start = ((double)old_length - step * (double)length) / 2;
    } else {
        map.count =
            step > 0 ? size_clamp((size_t)lround((double)old_length / step), 1, length) : length;
        map.margin = (length - map.count) / 2;
        map.step = (double)old_length / (double)map.count;
    }
    /* Where nothing moves, the neighbours would have no weight. */
    const bool moves = map.step != 1 || map.start != 0;
    map.is_cubic = is_cubic && moves;
    map.taps = moves ? size_min((is_cubic ? 4 : 2) * (size_t)ceil(map.step) + 1, old_length) : 1;
    map.first = TAKE(arena, size_t, map.count);
    map.weights = TAKE(arena, float, size_product(map.count, map.taps));
    if (arena->base) {
        weigh_axis(&map);
    }
    return map;
}
