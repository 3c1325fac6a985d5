#include "model/scaling.h"

#include <math.h>

/* Beyond this, the reciprocal of a range would be flushed to 0. */
#define MOST_WIDENED 1e37

struct affine affine_take(struct arena *arena, size_t count) {
    struct affine affine = {.count = count};
    affine.scale = TAKE(arena, float, round_up(count, PAD));
    affine.offset = TAKE(arena, float, round_up(count, PAD));
    affine.low = TAKE(arena, float, round_up(count, PAD));
    affine.high = TAKE(arena, float, round_up(count, PAD));
    return affine;
}

void scaling_build(struct scaling *scaling, struct network *network, struct arena *arena,
                   size_t count) {
    scaling->min = network_declare(network, (struct tensor){.name = "min", .shape = {count}});
    scaling->max = network_declare(network, (struct tensor){.name = "max", .shape = {count}});
    scaling->mean = network_declare(network, (struct tensor){.name = "mean", .shape = {count}});
    scaling->affine = affine_take(arena, count);
}

void scaling_set(struct scaling *scaling, size_t index, float min, float max, double mean) {
    const double range = (double)max - min;
    scaling->min[index] = min;
    scaling->max[index] = max;
    scaling->mean[index] = (float)fmin(fmax(range > 0 ? (mean - min) / range : 0, 0), 1);
}

void scaling_set_channels(struct scaling *scaling, const struct moments *moments, double margin) {
    const size_t channels = scaling->affine.count;
    for (size_t c = 0; c < channels; c++) {
        double min = INFINITY;
        double max = -INFINITY;
        double sum = 0;
        double present = 0;
        for (size_t f = c; f < moments->features; f += channels) {
            min = moments->present[f] ? fmin(min, moments->min[f]) : min;
            max = moments->present[f] ? fmax(max, moments->max[f]) : max;
            sum += moments->sum[f];
            present += moments->present[f];
        }
        if (present == 0) {
            min = max = 0;
        }
        const double room = fmax(MOST_WIDENED - fmax(-min, max), 0);
        const double extra = fmin(margin * (max - min), room);
        scaling_set(scaling, c, (float)(min - extra), (float)(max + extra), sum / fmax(present, 1));
    }
}

psbc_status scaling_fit(struct scaling *scaling, const struct moments *moments) {
    for (size_t f = 0; f < moments->features; f++) {
        scaling_set(scaling, f, moments->min[f], moments->max[f],
                    moments->sum[f] / fmax(moments->present[f], 1));
    }
    return scaling_update_affine(scaling);
}

psbc_status scaling_update_affine(struct scaling *scaling) {
    const struct affine *affine = &scaling->affine;
    for (size_t f = 0; f < affine->count; f++) {
        const float min = scaling->min[f];
        const float max = scaling->max[f];
        if (max < min || scaling->mean[f] < 0 || scaling->mean[f] > 1) {
            return FAIL(PSBC_BAD_DATA, "feature %zu needs min <= max and a mean from 0 to 1",
                        f + 1);
        }
        const double range = (double)max - min;
        const float scale = range > 1e-37 ? (float)(0.5 / range) : 0;
        const float offset = (float)(-(double)min * scale - 0.5 * scaling->mean[f]);
        affine->scale[f] = scale;
        affine->offset[f] = offset;
        /* The ends as either kind of kernel rounds them, so that clamping leaves a training row
         * exactly as it is. */
        affine->low[f] = fmaxf(fminf(fmaf(min, scale, offset), min * scale + offset), -0.5F);
        affine->high[f] = fminf(fmaxf(fmaf(max, scale, offset), max * scale + offset), 0.5F);
    }
    return PSBC_OK;
}
