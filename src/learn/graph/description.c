#include "learn/graph/description.h"

#include "data/thumbnail.h"
#include "model/linear_readout.h"

#include <float.h>
#include <string.h>

enum {
    SAMPLED_ROWS = 2048,
    WIDEST_OF_CLASSES = 4096,
    WIDEST_OF_COPIES = 512,
    MOST_PLAIN_COLUMNS = 128 /* a wider table is more likely to hold an embedding or a spectrum */
};

/* In standard deviations, so that one wild cell does not outweigh the rest of its row. */
#define REACH 4
/* Beside free text, which has a length near 1, all the other columns together get this one. */
#define BESIDE_TEXT 0.3
#define NGRAMS_BESIDE_MEANING 0.35F

/* A value counts as gain (clamp(value, low, high) - centre). */
struct feature_scale {
    float gain, centre, low, high, missing;
    double sum, squares; /* over the sample, about `centre` */
    uint32_t filled, known;
};

static const void *sampled_row(struct subset subset, size_t index, size_t count) {
    return data_row(subset.data, subset.rows[index * subset.count / count]);
}

static void tally_features(const struct describer *self, size_t count) {
    const psbc_data *data = self->subset.data;
    for (size_t i = 0; i < count; i++) {
        struct entry_walk entry =
            entries_in(sampled_row(self->subset, i, count), data->type, 0, self->length);
        while (next_entry(&entry)) {
            struct feature_scale *scale = &self->scales[entry.feature];
            scale->filled++;
            if (!isnan(entry.value)) {
                scale->centre = scale->known++ == 0 ? entry.value : scale->centre;
                const double step = (double)entry.value - scale->centre;
                scale->sum += step;
                scale->squares += step * step;
            }
        }
    }
}

/* A sparse feature is not centred, so that its zeros need no visit. */
static void scale_number(struct feature_scale *scale, size_t rows, bool is_sparse, double weight) {
    const bool keeps_zero = is_sparse && scale->filled < rows;
    const double zeros = keeps_zero ? 0 : (double)(rows - scale->filled);
    const double count = fmax(scale->known + zeros, 1);
    const double drift = (scale->sum - zeros * scale->centre) / count;
    const double squares = scale->squares + zeros * scale->centre * scale->centre;
    const double mean = scale->centre + drift;
    const double variance = fmax(squares / count - drift * drift, 0);
    const double spread = sqrt(keeps_zero ? variance + mean * mean : variance);
    const double centre = keeps_zero ? 0 : mean;
    *scale = (struct feature_scale){spread > FLT_MIN ? (float)(weight / spread) : 0, (float)centre,
                                    (float)fmax(centre - REACH * spread, -FLT_MAX),
                                    (float)fmin(centre + REACH * spread, FLT_MAX),
                                    .missing = (float)mean};
}

static psbc_status scale_columns(struct describer *self) {
    const psbc_data *data = self->subset.data;
    const struct schema *schema = data->schema;
    const size_t rows = size_min(self->subset.count, SAMPLED_ROWS);
    const size_t texts = schema_text_columns(schema, schema->column_count);
    const double weight = texts ? BESIDE_TEXT / sqrt((double)schema->column_count) : 1;
    self->is_direction = texts > 0 || schema_inputs(schema) > MOST_PLAIN_COLUMNS;
    self->scales = NEW(struct feature_scale, self->length);
    TRY(self->scales ? PSBC_OK : OUT_OF_MEMORY());
    tally_features(self, rows);
    for (size_t input = 0; input < schema_inputs(schema); input++) {
        const struct feature_run run = schema_column_run(schema, input);
        struct feature_scale *scales = self->scales + run.first;
        if (is_number_column(schema, input)) {
            scale_number(scales, rows, data->type == PSBC_SPARSE, weight);
            continue;
        }
        const struct column *column = &schema->columns[input];
        for (size_t i = 0; i < run.count; i++) {
            const bool is_outweighed =
                column->meaning_width > 0 && i + column->meaning_width < run.count;
            const float gain = column->kind != COLUMN_TEXT ? (float)weight
                               : is_outweighed             ? NGRAMS_BESIDE_MEANING
                                                           : 1;
            scales[i] = (struct feature_scale){gain, .low = -REACH, REACH};
        }
    }
    return PSBC_OK;
}

/* Brings the values to about 1, so that no sum of squares can overflow. */
static float gain_of_values(struct subset subset) {
    enum { SAMPLED = 64 };
    const size_t count = size_min(subset.count, SAMPLED);
    float largest = FLT_MIN;
    for (size_t i = 0; subset.data->type != ROWS_ENCODED && i < count; i++) {
        struct entry_walk entry = entries_in(sampled_row(subset, i, count), subset.data->type, 0,
                                             subset.data->schema->features);
        while (next_entry(&entry)) {
            largest = fabsf(entry.value) > largest ? fabsf(entry.value) : largest;
        }
    }
    return largest > FLT_MIN ? 1 / largest : 1;
}

psbc_status describer_start(struct describer *self) {
    const psbc_data *data = self->subset.data;
    const struct shape shape = data->schema->shape;
    const struct network *network = self->network;
    const bool of_copies = self->likeness == OF_COPIES;
    if (!of_copies && data->type == ROWS_ENCODED) {
        self->method = BY_TOKENS;
        self->length = (LAST_MEAN + 1) * data->schema->front_end.encoder->layout.width;
    } else if (!of_copies && network && network->ops->measure && data->type != PSBC_SPARSE) {
        self->method = BY_PHASES;
        self->length = network->linear->width;
        self->work_size = network->ops->work_size(network, PASS_PREDICT);
    } else if (shape.type == DATA_TABLE) {
        self->method = BY_COLUMNS;
        self->length = data->schema->features;
    } else {
        self->method = of_copies && shape.type == DATA_IMAGE ? BY_EDGES : BY_THUMBNAIL;
        const size_t cells = shape_features(thumbnail_shape(shape, self->method == BY_EDGES));
        self->length = self->method == BY_EDGES ? 2 * cells : cells;
        self->gain = gain_of_values(self->subset);
    }
    self->width =
        size_min(round_up(self->length, PAD), of_copies ? WIDEST_OF_COPIES : WIDEST_OF_CLASSES);
    if (self->method == BY_COLUMNS) {
        return scale_columns(self);
    }
    self->work_size += round_up(self->length, PAD);
    self->is_direction = !of_copies || self->method == BY_EDGES;
    return PSBC_OK;
}

/* Hashing with signs keeps distances, on average (Weinberger and others, 2009). */
static inline void put(const struct describer *self, size_t place, float value,
                       float *description) {
    if (self->length <= self->width) {
        description[place] = value;
        return;
    }
    const uint64_t hash = random_bits(&(struct random){place});
    description[(hash >> 32) * self->width >> 32] += hash & 1 ? value : -value;
}

static inline float clamped(float value, float low, float high) {
    return value < low ? low : value > high ? high : value;
}

static void describe_columns(const struct describer *self, const void *row, float *description) {
    const psbc_type type = self->subset.data->type;
    const psbc_sparse_row *sparse = type == PSBC_SPARSE ? row : NULL;
    for (size_t i = 0; i < (sparse ? sparse->count : self->length); i++) {
        const size_t feature = sparse ? (size_t)sparse->features[i] : i;
        const struct feature_scale *scale = &self->scales[feature];
        const float value = sparse ? sparse->values[i] : value_in(row, type, i);
        const double held = isnan(value) ? scale->missing : clamped(value, scale->low, scale->high);
        put(self, feature, (float)(scale->gain * (held - scale->centre)), description);
    }
}

static void describe_cells(const struct describer *self, const void *row, float *cells,
                           float *description) {
    const float reach = 1e6F;
    const psbc_data *data = self->subset.data;
    const bool is_grey = self->method == BY_EDGES;
    const struct shape small = thumbnail_shape(data->schema->shape, is_grey);
    const size_t count = shape_features(small);
    if (data->type == ROWS_ENCODED) {
        memcpy(cells, ((const struct encoded_row *)row)->thumbnail, count * sizeof *cells);
    } else {
        thumbnail_of(row, data->type, data->schema->shape, is_grey, cells);
    }
    for (size_t i = 0; i < count; i++) {
        cells[i] = clamped(self->gain * cells[i], -reach, reach);
    }
    /* The steps between cells do not change with the brightness, and their direction not with the
     * contrast. */
    for (size_t i = 0; i < count; i++) {
        const float across = i % small.width > 0 ? cells[i] - cells[i - 1] : 0;
        put(self, i, is_grey ? across : cells[i], description);
        if (is_grey && i >= small.width) {
            put(self, count + i, cells[i] - cells[i - small.width], description);
        }
    }
}

void describe_row(const struct describer *self, size_t index, float *work, float *description) {
    const psbc_data *data = self->subset.data;
    const void *row = data_row(data, self->subset.rows[index]);
    memset(description, 0, self->width * sizeof *description);
    if (self->method == BY_COLUMNS) {
        describe_columns(self, row, description);
        return;
    }
    if (self->method == BY_THUMBNAIL || self->method == BY_EDGES) {
        describe_cells(self, row, work, description);
        return;
    }
    if (self->method == BY_PHASES) {
        self->network->ops->measure(self->network, row, data->type,
                                    work + round_up(self->length, PAD), work);
    }
    const float *values =
        self->method == BY_PHASES ? work : ((const struct encoded_row *)row)->summaries;
    for (size_t i = 0; i < self->length; i++) {
        put(self, i, values[i], description);
    }
}
