#include "model/paper/tails.h"

#include "base/order.h"

#include <math.h>

enum {
    SAMPLED_ROWS = 255,
    /* A normal feature reaches 7 spreads from its centre once in a million rows. */
    HEAVY_SPREADS = 16,
    /* Compressed values stop at this many spreads, which is 1,500 before compression. */
    WIDEST_REACH = 8
};

/* Returns false if the sampled values are all alike. */
static bool measure_bulk(struct subset subset, size_t feature, float *centre, float *spread) {
    float values[SAMPLED_ROWS] = {0};
    const size_t rows = size_min(subset.count, SAMPLED_ROWS);
    size_t count = 0;
    for (size_t i = 0; i < rows; i++) {
        values[count] = subset_value(subset, i * subset.count / rows, feature);
        count += !isnan(values[count]);
    }
    *centre = count ? value_at_rank(values, count, count / 2) : 0;
    size_t different = 0;
    for (size_t i = 0; i < count; i++) {
        values[different] = fabsf(values[i] - *centre);
        different += values[different] > 0;
    }
    *spread = different ? value_at_rank(values, different, different / 2) : 0;
    return isnormal(*spread);
}

size_t tails_choose(struct subset subset, const struct moments *moments, float *terms) {
    size_t count = 0;
    for (size_t f = 0; f < moments->features; f++) {
        float *own = terms + count * TAIL_TERMS;
        own[TAIL_FEATURE] = (float)f;
        count += moments->max[f] > moments->min[f] &&
                 measure_bulk(subset, f, &own[TAIL_CENTRE], &own[TAIL_SPREAD]) &&
                 fmaxf(moments->max[f] - own[TAIL_CENTRE], own[TAIL_CENTRE] - moments->min[f]) >
                     HEAVY_SPREADS * own[TAIL_SPREAD];
    }
    return count;
}

void tails_build(struct tails *self, struct network *network) {
    *self = (struct tails){network->config.sizes.tails, network->config.features, NULL};
    if (self->count > 0) {
        self->terms =
            network_declare(network, (struct tensor){"tails", .shape = {self->count, TAIL_TERMS}});
    }
}

/* NaN stays NaN. */
static float compressed(const float *terms, float x) {
    const float reach = asinhf((x - terms[TAIL_CENTRE]) / terms[TAIL_SPREAD]);
    const float limited = reach > WIDEST_REACH    ? WIDEST_REACH
                          : reach < -WIDEST_REACH ? -WIDEST_REACH
                                                  : reach;
    return terms[TAIL_CENTRE] + terms[TAIL_SPREAD] * limited;
}

psbc_status tails_rescale(const struct tails *self, struct subset subset, struct scaling *scaling) {
    for (size_t k = 0; k < self->count; k++) {
        const float *terms = self->terms + k * TAIL_TERMS;
        const size_t f = (size_t)terms[TAIL_FEATURE];
        double sum = 0;
        double present = 0;
        for (size_t i = 0; i < subset.count; i++) {
            const float value = compressed(terms, subset_value(subset, i, f));
            sum += isnan(value) ? 0 : value;
            present += !isnan(value);
        }
        scaling->min[f] = compressed(terms, scaling->min[f]);
        scaling->max[f] = compressed(terms, scaling->max[f]);
        const double mean =
            (sum / present - scaling->min[f]) / ((double)scaling->max[f] - scaling->min[f]);
        scaling->mean[f] = (float)fmin(fmax(mean, 0), 1);
    }
    return self->count ? scaling_update_affine(scaling) : PSBC_OK;
}

psbc_status tails_check(const struct tails *self) {
    for (size_t k = 0; k < self->count; k++) {
        const float *terms = self->terms + k * TAIL_TERMS;
        if (terms[TAIL_FEATURE] < 0 || terms[TAIL_FEATURE] >= (float)self->features ||
            terms[TAIL_SPREAD] <= 0) {
            return FAIL(PSBC_BAD_DATA, "tail %zu needs a feature and a spread above 0", k + 1);
        }
    }
    return PSBC_OK;
}

void tails_compress(const struct tails *self, const struct row_pointers *rows, float *values) {
    for (size_t i = 0; i < rows->count; i++) {
        float *row = values + i * self->features;
        for (size_t f = 0; f < self->features; f++) {
            row[f] = value_in(rows->at[i], rows->type, f);
        }
        for (const float *terms = self->terms; terms < self->terms + self->count * TAIL_TERMS;
             terms += TAIL_TERMS) {
            float *value = row + (size_t)terms[TAIL_FEATURE];
            *value = compressed(terms, *value);
        }
    }
}

struct row_pointers tails_rows(const struct tails *self, size_t count, const float *values,
                               const void *at[TILE + ROWS_AHEAD]) {
    for (size_t i = 0; i < count + ROWS_AHEAD; i++) {
        at[i] = values + size_min(i, count - 1) * self->features;
    }
    return (struct row_pointers){at, count, PSBC_FLOAT32, ROWS_RAW};
}
