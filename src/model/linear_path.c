#include "model/linear_path.h"

#include "model/bags.h"
#include "model/linear_readout.h"
#include "model/solved.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A field spans this many standard deviations each side of the mean, even where no training value
 * lies: in a spectrum, one clipped column would undo how the others cancel. */
#define REACH 6

struct linear_path {
    struct network network;
    struct linear_readout readout;
    struct bags bags;
    size_t sites;
    /* Tensors [sites]. `columns` has the first feature of each site's column. */
    float *sources, *columns, *min, *max, *mean;
    float *slopes;
    bool is_one_run; /* of features */
};

static psbc_status build(struct network *network, struct arena *arena) {
    struct linear_path *self = (struct linear_path *)network;
    const size_t sites = self->sites = network->config.sizes.inputs;
    linear_readout_build(&self->readout, network, round_up(size_max(sites, 1), PAD));
    self->readout.is_standardised = true;
    bags_build(&self->bags, network, 1);
    linear_readout_declare_fixed(&self->readout, network);
    float **const tensors[] = {&self->sources, &self->columns, &self->min, &self->max, &self->mean};
    static const char *const names[] = {"sources", "columns", "min", "max", "mean"};
    for (size_t i = 0; sites > 0 && i < COUNT_OF(names); i++) {
        *tensors[i] = network_declare(network, (struct tensor){names[i], .shape = {sites}});
    }
    self->slopes = TAKE(arena, float, sites);
    network->term_width = bag_width(&network->config);
    network->tile = TILE;
    return PSBC_OK;
}

static psbc_status load_fixed(struct network *network) {
    struct linear_path *self = (struct linear_path *)network;
    self->is_one_run = self->sites > 0;
    for (size_t j = 0; j < self->sites; j++) {
        if (self->sources[j] < (j ? self->sources[j - 1] + 1 : 0) ||
            self->sources[j] >= (double)network->config.features) {
            return FAIL(PSBC_BAD_DATA, "source %zu of the linear path is not valid", j + 1);
        }
        const double span = (double)self->max[j] - self->min[j];
        self->slopes[j] = span > 0 ? (float)fmin(1 / span, FLT_MAX) : 0;
        self->is_one_run &= (size_t)self->sources[j] == (size_t)self->sources[0] + j;
    }
    return bags_check(&self->bags, network->config.features);
}

/* In a sparse row, one NaN stands for all the features of its column. */
static void gather_sparse(const struct linear_path *self, const psbc_sparse_row *row,
                          float *values) {
    for (size_t j = 0, place = 0; j < self->sites; j++) {
        const size_t source = (size_t)self->sources[j];
        if (place < row->count && (size_t)row->features[place] < source) {
            const bool is_next =
                place + 1 < row->count && (size_t)row->features[place + 1] >= source;
            place = is_next ? place + 1 : sparse_place(row, source);
        }
        const bool is_missing =
            j > 0 && self->columns[j] == self->columns[j - 1] && isnan(values[j - 1]);
        values[j] = is_missing ? values[j - 1]
                    : place < row->count && (size_t)row->features[place] == source
                        ? row->values[place]
                        : 0;
    }
    for (size_t j = self->sites; j-- > 1;) {
        const bool is_missing = self->columns[j] == self->columns[j - 1] && isnan(values[j]);
        values[j - 1] = is_missing ? values[j] : values[j - 1];
    }
}

static void gather(const struct linear_path *self, const void *row, psbc_type type, float *values) {
    if (type == PSBC_SPARSE) {
        gather_sparse(self, row, values);
    } else if (type == PSBC_FLOAT32 && self->is_one_run) {
        memcpy(values, (const float *)row + (size_t)self->sources[0], self->sites * sizeof *values);
    } else {
        for (size_t j = 0; j < self->sites; j++) {
            values[j] = value_in(row, type, (size_t)(int32_t)self->sources[j]);
        }
    }
}

static void measure(const struct network *network, const void *row, psbc_type type, float *work,
                    float *values) {
    (void)work;
    const struct linear_path *self = (const struct linear_path *)network;
    gather(self, row, type, values);
    network->kernels->place_in_ranges(self->sites, self->min, self->slopes, self->mean, values);
    memset(values + self->sites, 0, (self->readout.width - self->sites) * sizeof *values);
}

/* The fields, the bags' sums and one row's logits. */
static size_t work_size(const struct network *network, enum pass pass) {
    (void)pass;
    const struct linear_path *self = (const struct linear_path *)network;
    return self->readout.width + bags_outputs(&self->bags) + network->term_width;
}

float linear_path_logits(const struct network *network, const void *row, psbc_type type,
                         float *work, float *logits) {
    const struct linear_path *self = (const struct linear_path *)network;
    float *sums = work + self->readout.width;
    measure(network, row, type, NULL, work);
    linear_readout_standardise(&self->readout, work);
    memset(logits, 0, network->term_width * sizeof *logits);
    linear_readout_forward(network, work, logits);
    const float squares = bags_sum(&self->bags, row, type, sums);
    for (size_t b = 0; b < self->bags.count; b++) {
        add_scaled(self->bags.width, 1, sums + b * self->bags.width, logits);
    }
    return squares + network->kernels->dot(self->readout.width, work, work);
}

static void forward(const struct network *network, const struct batch *batch, float *outputs) {
    float *logits = batch->work + work_size(network, batch->pass) - network->term_width;
    for (size_t i = 0; i < batch->rows.count; i++) {
        linear_path_logits(network, batch->rows.at[i], batch->rows.type, batch->work, logits);
        memcpy(outputs + i * network->outputs, logits, network->outputs * sizeof *logits);
    }
}

/* The sums are the logits, and a hidden site has its mean. */
static void column_terms(const struct network *network, const struct batch *batch,
                         const struct terms *terms) {
    const struct linear_path *self = (const struct linear_path *)network;
    const struct linear_readout *readout = &self->readout;
    linear_path_logits(network, batch->rows.at[0], batch->rows.type, batch->work, terms->sums);
    for (size_t j = 0; j < self->sites; j++) {
        const float lost = batch->work[j] - readout->gain[j] * (self->mean[j] - readout->centre[j]);
        float *own = terms->values + terms->part_of[(size_t)self->sources[j]] * network->term_width;
        for (size_t k = 0; k < network->outputs; k++) {
            own[k] += lost * readout->weights[k * readout->width + j];
        }
    }
    bags_terms(&self->bags, batch->rows.at[0], batch->rows.type, NULL, network->term_width, terms);
}

static void forward_from_sums(const struct network *network, const struct batch *batch,
                              const float *sums, float *outputs) {
    for (size_t i = 0; i < batch->rows.count; i++) {
        memcpy(outputs + i * network->outputs, sums + i * network->term_width,
               network->outputs * sizeof *sums);
    }
}

static psbc_status draw_nothing(struct network *network, struct subset subset,
                                struct random *random) {
    (void)network;
    (void)subset;
    (void)random;
    return PSBC_OK;
}

const struct network_ops linear_path_ops = {
    .struct_size = sizeof(struct linear_path),
    .build = build,
    .load_fixed = load_fixed,
    .prepare = prepare_nothing,
    .work_size = work_size,
    .forward = forward,
    .draw = draw_nothing,
    .measure = measure,
    .column_terms = column_terms,
    .forward_from_sums = forward_from_sums,
    .views = (const struct view[]){{"phase", linear_readout_phases}, {NULL, NULL}},
    .takes_sparse_rows = true,
};

size_t unbagged_features(const struct network *network) {
    const struct fitted_sizes sizes = network->config.sizes;
    return network->config.features - (sizes.slots - sizes.bags);
}

struct network_config linear_path_config(const struct network *beside) {
    struct network_config config = beside->config;
    config.is_linear_path = true;
    config.settings.epochs = 1;
    config.settings.snapshots = false;
    config.sizes = (struct fitted_sizes){unbagged_features(beside), .bags = config.sizes.bags,
                                         .slots = config.sizes.slots};
    return config;
}

static void list_sources(const struct linear_path *self, const struct schema *schema) {
    const struct bag *bag = self->bags.items;
    for (size_t feature = 0, j = 0; j < self->sites;) {
        if (self->bags.count && bag < self->bags.items + self->bags.count &&
            (size_t)bag->first == feature) {
            feature += (size_t)bag++->count;
        } else {
            self->columns[j] = (float)schema_column_around(schema, feature).first;
            self->sources[j++] = (float)feature++;
        }
    }
}

struct site_moments {
    double count, origin, sum, squares; /* about the first value, for their precision */
};

/* Of the values, or once the ranges are known of the fields, in an even sample of the rows. */
static void measure_moments(const struct linear_path *self, struct subset subset, bool of_fields,
                            float *values, struct site_moments *moments) {
    enum { MOST_ROWS = 16384 };
    const size_t count = size_min(subset.count, MOST_ROWS);
    memset(moments, 0, self->sites * sizeof *moments);
    for (size_t i = 0; i < count; i++) {
        const void *row = data_row(subset.data, subset.rows[i * subset.count / count]);
        if (of_fields) {
            measure(&self->network, row, subset.data->type, NULL, values);
        } else {
            gather(self, row, subset.data->type, values);
        }
        for (size_t j = 0; j < self->sites; j++) {
            struct site_moments *own = &moments[j];
            const float value = values[j];
            if (own->count == 0 && !isnan(value)) {
                *own = (struct site_moments){1, .origin = value};
            } else if (!isnan(value)) {
                const double step = value - own->origin;
                own->count++;
                own->sum += step;
                own->squares += step * step;
            }
        }
    }
}

static double mean_of(struct site_moments moments) {
    return moments.origin + moments.sum / fmax(moments.count, 1);
}

static double variance_of(struct site_moments moments) {
    const double drift = mean_of(moments) - moments.origin;
    return fmax(moments.squares / fmax(moments.count, 1) - drift * drift, 0);
}

static bool is_category(const struct linear_path *self, size_t site) {
    return self->columns[site] != self->sources[site] ||
           (site + 1 < self->sites && self->columns[site + 1] == self->columns[site]);
}

/* A numeric column gets a variance of 1, and a category is left as 0 or 1, so that a rare one is
 * not amplified. Then the whole row gets a mean square length of 1. */
static psbc_status fit_sites(struct linear_path *self, struct subset subset, float *values,
                             struct site_moments *moments) {
    measure_moments(self, subset, false, values, moments);
    for (size_t j = 0; j < self->sites; j++) {
        const double reach = REACH * sqrt(variance_of(moments[j]));
        const double mean = mean_of(moments[j]);
        self->min[j] = is_category(self, j) ? 0 : (float)fmax(mean - reach, -FLT_MAX);
        self->max[j] = is_category(self, j) ? 1 : (float)fmin(mean + reach, FLT_MAX);
        self->mean[j] = NAN;
    }
    TRY(load_fixed(&self->network));
    measure_moments(self, subset, true, values, moments);
    double squares = 0;
    for (size_t j = 0; j < self->sites; j++) {
        const double variance = variance_of(moments[j]);
        self->readout.centre[j] = self->mean[j] = (float)mean_of(moments[j]);
        self->readout.gain[j] = is_category(self, j) ? 1 : (float)(1 / sqrt(variance + 1e-6));
        squares += variance * self->readout.gain[j] * self->readout.gain[j];
    }
    self->network.kernels->rescale(self->sites, (float)(1 / sqrt(fmax(squares, 1))), 0,
                                   self->readout.gain, self->readout.gain);
    return PSBC_OK;
}

psbc_status linear_path_fit_fixed(const struct network *beside, struct subset subset,
                                  struct network **network) {
    const struct network_config config = linear_path_config(beside);
    TRY(network_new(&config, SIZE_MAX, network));
    struct linear_path *self = (struct linear_path *)*network;
    if (beside->bags) {
        memcpy(self->bags.items, beside->bags->items, self->bags.count * sizeof(struct bag));
    }
    list_sources(self, subset.data->schema);
    float *values = NEW(float, self->readout.width);
    struct site_moments *moments = NEW(struct site_moments, self->sites);
    const psbc_status status =
        values && moments ? fit_sites(self, subset, values, moments) : OUT_OF_MEMORY();
    free(values);
    free(moments);
    return status;
}
