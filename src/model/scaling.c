#include "model/scaling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void scaling_build(struct scaling *scaling, struct network *network, struct arena *arena,
                   size_t count) {
    scaling->min = network_declare(network, (struct tensor){.name = "min", .shape = {count}});
    scaling->max = network_declare(network, (struct tensor){.name = "max", .shape = {count}});
    scaling->mean = network_declare(network, (struct tensor){.name = "mean", .shape = {count}});
    const size_t padded = round_up(count, PAD);
    scaling->affine.count = count;
    scaling->affine.scale = TAKE(arena, float, padded);
    scaling->affine.offset = TAKE(arena, float, padded);
    scaling->affine.low = TAKE(arena, float, padded);
    scaling->affine.high = TAKE(arena, float, padded);
}

/* Sums of whole numbers are exact on both paths, so bytes and floats give the same model. */
struct moments {
    double *sum;
    uint32_t *present, *byte_sum;
    uint8_t *low, *high;
};

static void measure_bytes(struct scaling *scaling, const struct kernels *kernels,
                          struct subset subset, struct moments moments) {
    enum { ROWS_BEFORE_OVERFLOW = 1 << 23 };
    const size_t features = scaling->affine.count;
    memset(moments.low, UINT8_MAX, features);
    for (size_t first = 0; first < subset.count; first += TILE) {
        const void *at[TILE + ROWS_AHEAD];
        const struct row_pointers rows = subset_rows(subset, first, TILE, at);
        kernels->byte_moments(&rows, features, moments.low, moments.high, moments.byte_sum);
        if (first + TILE < subset.count && (first + TILE) % ROWS_BEFORE_OVERFLOW != 0) {
            continue;
        }
        for (size_t f = 0; f < features; f++) {
            moments.sum[f] += moments.byte_sum[f];
            moments.byte_sum[f] = 0;
            moments.present[f] = (uint32_t)subset.count;
            scaling->min[f] = moments.low[f];
            scaling->max[f] = moments.high[f];
        }
    }
}

static void measure_floats(struct scaling *scaling, struct subset subset, struct moments moments) {
    const size_t features = scaling->affine.count;
    float *restrict low = scaling->min;
    float *restrict high = scaling->max;
    for (size_t f = 0; f < features; f++) {
        low[f] = INFINITY;
        high[f] = -INFINITY;
    }
    for (size_t i = 0; i < subset.count; i++) {
        const float *row = data_row(subset.data, subset.rows[i]);
        for (size_t f = 0; f < features; f++) {
            const bool present = !isnan(row[f]);
            low[f] = row[f] < low[f] ? row[f] : low[f];
            high[f] = row[f] > high[f] ? row[f] : high[f];
            moments.sum[f] += present ? row[f] : 0.0F;
            moments.present[f] += present;
        }
    }
}

static struct moments take_moments(struct arena *arena, size_t features) {
    struct moments moments;
    moments.sum = TAKE(arena, double, features);
    moments.present = TAKE(arena, uint32_t, features);
    moments.byte_sum = TAKE(arena, uint32_t, features);
    moments.low = TAKE(arena, uint8_t, features);
    moments.high = TAKE(arena, uint8_t, features);
    return moments;
}

psbc_status scaling_fit(struct scaling *scaling, const struct kernels *kernels,
                        struct subset subset) {
    const size_t features = scaling->affine.count;
    struct arena arena = {0};
    (void)take_moments(&arena, features);
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    const struct moments moments = take_moments(&arena, features);
    if (subset.data->type == PSBC_UINT8) {
        measure_bytes(scaling, kernels, subset, moments);
    } else {
        measure_floats(scaling, subset, moments);
    }
    for (size_t f = 0; f < features; f++) {
        if (moments.present[f] == 0) {
            scaling->min[f] = scaling->max[f] = 0;
        }
        const double range = (double)scaling->max[f] - scaling->min[f];
        const double mean =
            range > 0 ? (moments.sum[f] / moments.present[f] - scaling->min[f]) / range : 0;
        scaling->mean[f] = (float)fmin(fmax(mean, 0), 1);
    }
    free(arena.base);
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
