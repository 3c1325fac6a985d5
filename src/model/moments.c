/* Sums of whole numbers are exact on both paths, so bytes and floats give the same model. */
#include "model/moments.h"

#include <math.h>
#include <string.h>

struct byte_moments {
    uint32_t *sum;
    uint8_t *low, *high;
};

static void measure_bytes(const struct kernels *kernels, struct subset subset,
                          struct byte_moments bytes, struct moments *moments) {
    enum { ROWS_BEFORE_OVERFLOW = 1 << 23 };
    memset(bytes.low, UINT8_MAX, moments->features);
    for (size_t first = 0; first < subset.count; first += TILE) {
        const void *at[TILE + ROWS_AHEAD];
        const struct row_pointers rows = subset_rows(subset, first, TILE, at);
        kernels->byte_moments(&rows, moments->features, bytes.low, bytes.high, bytes.sum);
        if (first + TILE < subset.count && (first + TILE) % ROWS_BEFORE_OVERFLOW != 0) {
            continue;
        }
        for (size_t f = 0; f < moments->features; f++) {
            moments->sum[f] += bytes.sum[f];
            bytes.sum[f] = 0;
            moments->present[f] = (uint32_t)subset.count;
            moments->min[f] = bytes.low[f];
            moments->max[f] = bytes.high[f];
        }
    }
}

static void measure_floats(struct subset subset, struct moments moments) {
    float *restrict low = moments.min;
    float *restrict high = moments.max;
    for (size_t f = 0; f < moments.features; f++) {
        low[f] = INFINITY;
        high[f] = -INFINITY;
    }
    for (size_t i = 0; i < subset.count; i++) {
        const struct ragged_row held =
            floats_in(data_row(subset.data, subset.rows[i]), subset.data->type, moments.features);
        const float *row = held.values;
        for (size_t f = 0; f < held.count; f++) {
            const bool present = !isnan(row[f]);
            low[f] = row[f] < low[f] ? row[f] : low[f];
            high[f] = row[f] > high[f] ? row[f] : high[f];
            moments.sum[f] += present ? row[f] : 0.0F;
            moments.present[f] += present;
        }
    }
    for (size_t f = 0; f < moments.features; f++) {
        if (moments.present[f] == 0) {
            low[f] = high[f] = 0;
        }
    }
}

static struct byte_moments take_arrays(struct moments *moments, struct arena *arena) {
    moments->sum = TAKE(arena, double, moments->features);
    moments->min = TAKE(arena, float, moments->features);
    moments->max = TAKE(arena, float, moments->features);
    moments->present = TAKE(arena, uint32_t, moments->features);
    struct byte_moments bytes;
    bytes.sum = TAKE(arena, uint32_t, moments->features);
    bytes.low = TAKE(arena, uint8_t, moments->features);
    bytes.high = TAKE(arena, uint8_t, moments->features);
    return bytes;
}

psbc_status moments_measure(struct subset subset, struct moments *moments) {
    *moments = (struct moments){.features = subset.data->schema->features, .rows = subset.count};
    const struct kernels *kernels = NULL;
    TRY(kernels_select(&kernels));
    struct arena arena = {0};
    (void)take_arrays(moments, &arena);
    moments->memory = arena_commit(&arena);
    if (!moments->memory) {
        return OUT_OF_MEMORY();
    }
    const struct byte_moments bytes = take_arrays(moments, &arena);
    if (subset.data->type == PSBC_UINT8) {
        measure_bytes(kernels, subset, bytes, moments);
    } else {
        measure_floats(subset, *moments);
    }
    return PSBC_OK;
}
