#include "learn/search/glitches.h"

#include "base/order.h"
#include "base/random.h"
#include "data/wording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLED_VALUES = 1024,
    TAIL_SHARE = 20, /* a channel's bulk leaves out one value in this many at either end */
    RARE_SHARE = 10  /* glitches that differ are in at most one row of this many */
};

/* A glitch is this many widths of the bulk from its middle, */
#define FAR 10
/* and this many times as far as any row without one reaches. */
#define GAP 4

struct taming {
    struct subset subset;
    size_t channels;
    float *peaks[2]; /* [subset]: in one channel, each row's highest value and its lowest negated */
    float *sorted;
    psbc_data tamed; /* with values of its own, once there is a glitch */
    /* For the notice. */
    size_t count, channel;
    float example;
};

static void take_arrays(struct taming *self, struct arena *arena) {
    self->peaks[0] = TAKE(arena, float, self->subset.count);
    self->peaks[1] = TAKE(arena, float, self->subset.count);
    self->sorted = TAKE(arena, float, size_max(self->subset.count, SAMPLED_VALUES));
}

static struct ragged_row row_at(const psbc_data *data, size_t row) {
    return floats_in(data_row(data, row), data->type, data->schema->features);
}

struct bulk {
    double middle, width;
};

static struct bulk measure_bulk(const struct taming *self, size_t channel) {
    struct random random = {channel};
    size_t count = 0;
    for (size_t s = 0; s < SAMPLED_VALUES; s++) {
        const struct ragged_row row =
            row_at(self->subset.data, self->subset.rows[s * self->subset.count / SAMPLED_VALUES]);
        const size_t site = random_below(&random, row.count / self->channels);
        self->sorted[count] = row.values[site * self->channels + channel];
        count += !isnan(self->sorted[count]);
    }
    if (count < TAIL_SHARE) {
        return (struct bulk){0};
    }
    const double low = value_at_rank(self->sorted, count, count / TAIL_SHARE);
    const double high = value_at_rank(self->sorted, count, count - 1 - count / TAIL_SHARE);
    return (struct bulk){value_at_rank(self->sorted, count, count / 2), high - low};
}

static void measure_peaks(const struct taming *self, size_t channel) {
    const psbc_data *data = self->subset.data;
    for (size_t i = 0; i < self->subset.count; i++) {
        const struct ragged_row row = row_at(data, self->subset.rows[i]);
        float high = -INFINITY;
        float low = INFINITY;
        for (size_t f = channel; f < row.count; f += self->channels) {
            high = row.values[f] > high ? row.values[f] : high;
            low = row.values[f] < low ? row.values[f] : low;
        }
        self->peaks[0][i] = high;
        self->peaks[1][i] = -low;
    }
}

/* Peaks that most rows of one class have, and few others, are what tells that class. */
static bool mark_a_class(struct subset subset, const float *peaks, double limit, size_t beyond) {
    const int32_t *labels = subset.data->labels;
    for (size_t start = 0, end = 0; start < subset.count; start = end) {
        size_t own = 0;
        for (; end < subset.count && labels[subset.rows[end]] == labels[subset.rows[start]];
             end++) {
            own += peaks[end] > limit;
        }
        const size_t rows = end - start;
        if (own > 1 && 2 * own >= rows && 2 * (beyond - own) * rows < own * (subset.count - rows)) {
            return true;
        }
    }
    return false;
}

/* What the glitches among the peaks are clipped to; infinite if there are none. */
static double limit_for(const struct taming *self, const float *peaks, struct bulk bulk) {
    const size_t count = self->subset.count;
    sort_floats(memcpy(self->sorted, peaks, count * sizeof *peaks), count);
    double reach = bulk.width;
    for (size_t i = 0; i < count; i++) {
        const double distance = self->sorted[i] - bulk.middle;
        const bool are_rare = count - i <= size_max(count / RARE_SHARE, 1);
        const bool are_one_marker = self->sorted[i] == self->sorted[count - 1];
        const double limit = bulk.middle + reach + bulk.width;
        if (distance > FAR * bulk.width && distance > GAP * reach && (are_rare || are_one_marker) &&
            !mark_a_class(self->subset, peaks, limit, count - i)) {
            return limit;
        }
        reach = fmax(reach, distance);
    }
    return INFINITY;
}

/* In one allocation, where ragged rows come before their values. */
static psbc_status copy_values(const psbc_data *data, psbc_data *copy) {
    const size_t places = data->type == ROWS_RAGGED ? data->rows : 0;
    size_t count = 0;
    for (size_t row = 0; row < data->rows; row++) {
        count += row_at(data, row).count;
    }
    struct ragged_row *rows = malloc(size_max(places * sizeof *rows + count * sizeof(float), 1));
    TRY(rows ? PSBC_OK : OUT_OF_MEMORY());
    *copy = *data;
    copy->values = rows;
    float *values = (float *)(rows + places);
    for (size_t row = 0; row < data->rows; row++) {
        const struct ragged_row own = row_at(data, row);
        if (row < places) {
            rows[row] = (struct ragged_row){values, own.count};
        }
        values = (float *)memcpy(values, own.values, own.count * sizeof *values) + own.count;
    }
    return PSBC_OK;
}

static psbc_status tame_channel(struct taming *self, size_t channel) {
    const struct bulk bulk = measure_bulk(self, channel);
    if (bulk.width == 0) {
        return PSBC_OK;
    }
    measure_peaks(self, channel);
    const double high = limit_for(self, self->peaks[0], bulk);
    const double low = -limit_for(self, self->peaks[1], (struct bulk){-bulk.middle, bulk.width});
    if (isinf(low) && isinf(high)) {
        return PSBC_OK;
    }
    TRY(self->tamed.values ? PSBC_OK : copy_values(self->subset.data, &self->tamed));
    for (size_t i = 0; i < self->subset.count; i++) {
        const struct ragged_row own = row_at(&self->tamed, self->subset.rows[i]);
        float *row = (float *)own.values;
        for (size_t f = channel; f < own.count; f += self->channels) {
            if (row[f] > high || row[f] < low) {
                self->channel = self->count ? self->channel : channel;
                self->example = self->count++ ? self->example : row[f];
                row[f] = (float)(row[f] > high ? high : low);
            }
        }
    }
    return PSBC_OK;
}

psbc_status tame_glitches(struct subset subset, struct shape shape, const psbc_options *options,
                          void **tamed) {
    *tamed = NULL;
    if (shape.type == DATA_TABLE || !holds_floats(subset.data->type) || subset.count == 0) {
        return PSBC_OK;
    }
    struct taming self = {subset, .channels = shape.channels};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    psbc_status status = PSBC_OK;
    for (size_t channel = 0; status == PSBC_OK && channel < shape.channels; channel++) {
        status = tame_channel(&self, channel);
    }
    if (self.count > 0) {
        options_notice(options,
                       "%g, in %s, lies far from the other values, so training clips %s; if it "
                       "marks a missing reading, give it as NaN or name it with {missing}",
                       (double)self.example, channel_phrase(shape, self.channel).text,
                       self.count > 1 ? phrase("it and %zu more", self.count - 1).text : "it");
    }
    free(memory);
    *tamed = (void *)self.tamed.values;
    return status;
}
