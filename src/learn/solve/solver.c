#include "learn/solve/solver.h"

#include "learn/solve/discriminant.h"
#include "learn/solve/left_out.h"
#include "learn/train/calibration.h"
#include "model/linear_readout.h"
#include "model/loss.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Where no class has two rows, none can be left out to calibrate with. */
#define UNCALIBRATED_TEMPERATURE 2.5
/* Of the mean standard deviation: a value that hardly varies is not amplified without bound. */
#define LEAST_SPREAD 0.1
/* Of the progress; the rest is the solving. */
#define MEASURING_FRACTION 0.8

struct solver {
    const struct fit *fit;
    struct member *member;
    struct ridge ridge;
    double *class_factors;
    size_t *class_groups; /* how many groups have each class, where a lone row is a group */
    uint64_t *grouped;    /* with groups, [subset]: a group's hash and a row, sorted */
    uint32_t *rows;       /* the chunk's */
    float *sums;          /* [2][width] */
    float *fitted_logits, *logits; /* [capacity][classes] */
    float *work;                   /* for each thread */
    size_t work_size;
    double progress_of_row;
    double emphasis; /* the last part's share of a row, over that of each other part */
};

static void take_arrays(struct solver *self, struct arena *arena) {
    const struct network *network = self->member->network;
    const struct fit *fit = self->fit;
    self->ridge = (struct ridge){{network->kernels, fit->threads, fit->progress},
                                 fit->subset.count,
                                 network->linear->width + PAD,
                                 .outputs = network->outputs,
                                 fit->subset.data->groups != NULL,
                                 network->config.is_linear_path};
    ridge_build(&self->ridge, arena);
    self->class_factors = TAKE(arena, double, network->outputs);
    self->class_groups = TAKE(arena, size_t, 2 * network->outputs);
    self->grouped = TAKE(arena, uint64_t, self->ridge.has_groups ? fit->subset.count : 0);
    self->rows = TAKE(arena, uint32_t, self->ridge.capacity);
    self->sums = TAKE(arena, float, 2 * network->linear->width);
    self->fitted_logits = TAKE(arena, float, self->ridge.capacity * network->outputs);
    self->logits = TAKE(arena, float, self->ridge.capacity * network->outputs);
    self->work_size = network->ops->work_size(network, PASS_PREDICT);
    self->work = TAKE(arena, float, size_min(fit->threads, self->ridge.capacity) * self->work_size);
}

size_t solver_bytes(const struct fit *fit, struct network *network) {
    struct arena arena = {0};
    take_arrays(&(struct solver){fit, .member = &(struct member){.network = network}}, &arena);
    return arena.used;
}

/* The bias is the weight of one more value, which is this in every row. A large one would add its
 * rounding to the Gram matrix. */
static float constant_of(const struct network *network) {
    return network->config.is_linear_path ? 0.5F : 2;
}

static double weight_of(const struct solver *self, uint32_t row) {
    return loss_weight(&self->fit->problem, self->class_factors, row);
}

static psbc_status measure_row(void *context, size_t index, size_t worker) {
    const struct solver *self = context;
    const struct network *network = self->member->network;
    const struct fit *fit = self->fit;
    network->ops->measure(network, data_row(fit->subset.data, self->rows[index]),
                          fit->subset.data->type, self->work + worker * self->work_size,
                          self->ridge.x + index * self->ridge.width);
    return progress_add(fit->progress, self->progress_of_row);
}

/* From the chunk's sums, so that these values of a row have a mean square length of `share`. */
static void standardise_part(const struct solver *self, size_t first, size_t end, double share) {
    const struct ridge *ridge = &self->ridge;
    const struct linear_readout *readout = self->member->network->linear;
    float *spreads = self->sums + readout->width;
    double typical = 0;
    for (size_t j = first; j < end; j++) {
        const float drift = self->sums[j] / (float)ridge->rows;
        readout->centre[j] = ridge->x[j] + drift;
        spreads[j] = sqrtf(fmaxf(spreads[j] / (float)ridge->rows - drift * drift, 0));
        typical += spreads[j] / (double)(end - first);
    }
    double squares = 0;
    for (size_t j = first; j < end; j++) {
        readout->gain[j] = (float)(1 / (spreads[j] + LEAST_SPREAD * typical + 1e-6));
        squares += (double)(readout->gain[j] * spreads[j]) * (readout->gain[j] * spreads[j]);
    }
    ridge->crew.kernels->rescale(end - first, (float)(1 / sqrt(fmax(squares, 1) / share)), 0,
                                 readout->gain + first, readout->gain + first);
}

static void fit_standardisation(const struct solver *self) {
    const struct ridge *ridge = &self->ridge;
    const struct linear_readout *readout = self->member->network->linear;
    memset(self->sums, 0, 2 * readout->width * sizeof *self->sums);
    for (size_t i = 0; i < ridge->rows; i++) {
        ridge->crew.kernels->species_moments(1, readout->width, ridge->x + i * ridge->width,
                                             ridge->x, self->sums);
    }
    const size_t last = readout->part_count - 1;
    for (size_t part = 0; part <= last; part++) {
        standardise_part(self, part ? readout->part_ends[part - 1] : 0, readout->part_ends[part],
                         (part == last ? self->emphasis : 1) / ((double)last + self->emphasis));
    }
}

/* A weighted row is scaled by the root of its weight. */
static psbc_status pose_row(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct solver *self = context;
    const struct network *network = self->member->network;
    const struct ridge *ridge = &self->ridge;
    const size_t target = target_of(&self->fit->problem, self->rows[index]);
    const float root = (float)sqrt(weight_of(self, self->rows[index]));
    float *x = ridge->x + index * ridge->width;
    float *targets = memset(ridge->targets + index * ridge->outputs, 0, ridge->outputs * sizeof *x);
    linear_readout_standardise(network->linear, x);
    if (self->fit->start) {
        linear_readout_forward(network, x, targets);
    }
    network->kernels->rescale(ridge->outputs, -root / LOGIT_SCALE, 0, targets, targets);
    targets[target] += root;
    x[network->linear->width] = constant_of(network);
    network->kernels->rescale(ridge->width, root, 0, x, x);
    /* A class's only row or group is sure to be wrong once it is left out. */
    ridge->judged[index] &= root > 0 && self->class_groups[target] > 1;
    return PSBC_OK;
}

static int rising(const void *first, const void *second) {
    const uint64_t a = *(const uint64_t *)first;
    const uint64_t b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

/* Brings each group's rows together, with the groups in no meaningful order. */
static void sort_by_group(struct solver *self) {
    const struct subset subset = self->fit->subset;
    for (size_t i = 0; i < subset.count; i++) {
        const uint32_t hash = subset.data->groups[subset.rows[i]] * 0x9E3779B1U; /* one to one */
        self->grouped[i] = (uint64_t)hash << 32 | subset.rows[i];
    }
    qsort(self->grouped, subset.count, sizeof *self->grouped, rising);
}

static bool starts_group(const struct solver *self, size_t index) {
    return !self->ridge.has_groups || index == 0 || index == self->ridge.total_rows ||
           self->grouped[index] >> 32 != self->grouped[index - 1] >> 32;
}

static void count_class_groups(const struct solver *self) {
    size_t *latest = self->class_groups + self->ridge.outputs; /* the last group with each class */
    for (size_t i = 0, group = 0; i < self->ridge.total_rows; i++) {
        const uint32_t row =
            self->ridge.has_groups ? (uint32_t)self->grouped[i] : self->fit->subset.rows[i];
        const size_t target = target_of(&self->fit->problem, row);
        group += starts_group(self, i);
        self->class_groups[target] += latest[target] != group;
        latest[target] = group;
    }
}

/* A group that is too large, or that the chunk's start cuts, cannot be left out. */
static void choose_grouped_rows(struct solver *self, size_t chunk) {
    struct ridge *ridge = &self->ridge;
    const size_t first = chunk * ridge->total_rows / ridge->chunks;
    ridge->rows = (chunk + 1) * ridge->total_rows / ridge->chunks - first;
    for (size_t start = 0, end = 1; start < ridge->rows; start = end++) {
        while (end < ridge->rows && !starts_group(self, first + end)) {
            end++;
        }
        const bool is_whole = starts_group(self, first + start) && end - start <= LARGEST_LEFT_OUT;
        for (size_t i = start; i < end; i++) {
            self->rows[i] = (uint32_t)self->grouped[first + i];
            ridge->judged[i] = is_whole;
            ridge->group_rows[i] = is_whole && i == start ? end - start : 0;
        }
    }
}

/* A chunk takes rows from all over the subset, so that each is a fair sample. */
static void choose_rows(struct solver *self, size_t chunk) {
    struct ridge *ridge = &self->ridge;
    ridge->rows = 0;
    for (size_t i = chunk; i < ridge->total_rows; i += ridge->chunks) {
        ridge->judged[ridge->rows] = true;
        self->rows[ridge->rows++] = self->fit->subset.rows[i];
    }
}

static psbc_status add_chunk(struct solver *self, size_t chunk) {
    struct ridge *ridge = &self->ridge;
    (ridge->has_groups ? choose_grouped_rows : choose_rows)(self, chunk);
    TRY(run_jobs(ridge->rows, ridge->crew.threads, measure_row, self, NULL));
    if (chunk == 0 && !self->fit->start && !self->member->network->linear->is_standardised) {
        fit_standardisation(self);
    }
    TRY(run_jobs(ridge->rows, ridge->crew.threads, pose_row, self, NULL));
    return ridge_add_chunk(ridge);
}

static void update_readout(const struct solver *self) {
    const struct ridge *ridge = &self->ridge;
    const struct linear_readout *readout = self->member->network->linear;
    for (size_t k = 0; k < ridge->outputs; k++) {
        const float *weights = ridge->weights + k * ridge->width;
        ridge->crew.kernels->add_scaled(readout->width, LOGIT_SCALE, weights,
                                        readout->weights + k * readout->width);
        readout->bias[k] +=
            LOGIT_SCALE * constant_of(self->member->network) * weights[readout->width];
    }
    *readout->ridge = (float)ridge->best.penalty;
}

/* The logits of one of the last chunk's rows, as it was fitted or had it been `left_out`. */
static void score_row(const struct solver *self, size_t index, bool left_out, float *logits,
                      struct loss_totals *totals) {
    const struct ridge *ridge = &self->ridge;
    const size_t target = target_of(&self->fit->problem, self->rows[index]);
    const double weight = weight_of(self, self->rows[index]);
    const double divisor = sqrt(weight) * (left_out ? ridge->best.slack[index] : 1);
    for (size_t k = 0; k < ridge->outputs; k++) {
        const double residual =
            (left_out ? ridge->best.left_out : ridge->best.residuals)[index * ridge->outputs + k] /
            divisor;
        logits[k] = (float)(LOGIT_SCALE * ((k == target) - residual));
        totals->loss += weight * residual * residual;
    }
    totals->weight += weight;
    totals->correct += predicted_class(logits, ridge->outputs) == target ? weight : 0;
}

/* Rows that are left out, one or a group at a time, stand in for held-out ones. In a continued
 * network they cannot, since it may have seen them before. */
static psbc_status record_and_calibrate(const struct solver *self) {
    const struct fit *fit = self->fit;
    struct member *member = self->member;
    struct loss_totals fitted = {0};
    struct loss_totals left_out = {0};
    struct subset held = {fit->subset.data, self->rows, 0};
    for (size_t i = 0; i < self->ridge.rows; i++) {
        const size_t at = held.count * self->ridge.outputs;
        if (weight_of(self, self->rows[i]) > 0) {
            score_row(self, i, false, self->fitted_logits + at, &fitted);
        }
        if (self->ridge.judged[i] && !fit->start) {
            score_row(self, i, true, self->logits + at, &left_out);
            self->rows[held.count++] = self->rows[i];
        }
    }
    if (member->network->config.is_linear_path) {
        const struct regression_scores scores = {held, self->class_factors, self->fitted_logits,
                                                 self->logits};
        TRY(unmask_classes(fit, scores, member->network->linear));
    }
    member->temperature = fit->start        ? fit->start->temperature
                          : held.count == 0 ? UNCALIBRATED_TEMPERATURE
                                            : best_temperature(&fit->problem, self->class_factors,
                                                               held, self->logits);
    member_record_epoch(member, fitted.loss / fitted.weight, fitted.correct / fitted.weight,
                        held.count > 0 ? left_out.correct / left_out.weight : NAN);
    member->best_epoch = member->epochs;
    member->held_out_rows = held.count;
    return PSBC_OK;
}

static psbc_status regress(struct solver *self, double emphasis) {
    self->emphasis = emphasis;
    ridge_restart(&self->ridge);
    for (size_t chunk = 0; chunk < self->ridge.chunks; chunk++) {
        TRY(add_chunk(self, chunk));
    }
    return ridge_solve(&self->ridge, self->fit->config.settings.ridge);
}

/* Leaves the regression that has the least leave-one-out error. That error has one dip, so the
 * other side of 1 is tried only if the first is no better. */
static psbc_status choose_emphasis(struct solver *self) {
    static const double others[] = {0.25, 3};
    const double even_error = self->ridge.best.error;
    self->progress_of_row = 0;
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        TRY(regress(self, others[i]));
        if (self->ridge.best.error < even_error) {
            return PSBC_OK;
        }
    }
    return regress(self, 1);
}

static psbc_status solve(struct solver *self) {
    const struct fit *fit = self->fit;
    TRY(class_factors(&fit->problem, fit->subset, fit->config.settings.class_weight,
                      self->class_factors));
    if (self->ridge.has_groups) {
        sort_by_group(self);
    }
    count_class_groups(self);
    self->progress_of_row = MEASURING_FRACTION * fit->progress_fraction / (double)fit->subset.count;
    TRY(regress(self, 1));
    TRY(self->member->network->linear->part_count > 1 && !fit->start ? choose_emphasis(self)
                                                                     : PSBC_OK);
    update_readout(self);
    if (!network_is_finite(self->member->network)) {
        return FAIL(PSBC_DIVERGED, "the read-out could not be solved for; raise {ridge}");
    }
    TRY(record_and_calibrate(self));
    return progress_add(fit->progress, (1 - MEASURING_FRACTION) * fit->progress_fraction);
}

psbc_status solve_network(const struct fit *fit, struct member *member) {
    TRY(member_begin(fit, fit->sibling, member));
    struct solver self = {fit, .member = member};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    const psbc_status status = solve(&self);
    free(memory);
    return status;
}
