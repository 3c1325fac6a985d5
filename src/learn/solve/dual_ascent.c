#include "learn/solve/dual_ascent.h"

#include "model/bags.h"
#include "model/linear_path.h"
#include "model/linear_readout.h"

#include <math.h>
#include <string.h>

enum { ROWS_BETWEEN_REPORTS = 4096, ROWS_FETCHED_AHEAD = 4, MOST_EPOCHS = 60 };

/* The bias is the weight of one more value, which has this square in every row. */
#define CONSTANT_SQUARED 0.25F
/* It stops once the duality gap is about this part of the loss. */
#define TOLERANCE 0.002
#define TOLERANCE_WITH_BAGS 0.03 /* whose epochs are dear, and whose late ones gain nothing */

struct ascent {
    struct dual_ascent *state;
    const struct fit *fit;
    const struct network *network;
    double *class_factors;
    uint32_t *order;
    float *work, *point, *change; /* the last two are [term_width] */
    double gap, loss;             /* of this epoch */
};

static void take_arrays(struct ascent *self, struct arena *arena) {
    const struct network *network = self->network;
    self->class_factors = TAKE(arena, double, network->outputs);
    self->order = TAKE(arena, uint32_t, self->fit->subset.count);
    self->work = TAKE(arena, float, network->ops->work_size(network, PASS_PREDICT));
    self->point = TAKE(arena, float, network->term_width);
    self->change = TAKE(arena, float, network->term_width);
}

/* The level above which the values sum to 1, which makes their parts above it the nearest point of
 * the simplex (Michelot, 1986). */
static float simplex_level(const float *values, size_t count) {
    float level = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        level = values[k] - 1 > level ? values[k] - 1 : level;
    }
    for (size_t before = count + 1;;) {
        float sum = -1;
        size_t above = 0;
        for (size_t k = 0; k < count; k++) {
            sum += values[k] > level ? values[k] : 0;
            above += values[k] > level;
        }
        if (above >= before || above == 0) {
            return level;
        }
        level = sum / (float)(before = above);
    }
}

static void move_weights(const struct ascent *self, const void *row) {
    const struct network *network = self->network;
    const struct linear_readout *readout = network->linear;
    for (size_t k = 0; k < network->outputs; k++) {
        if (self->change[k] != 0) {
            network->kernels->add_scaled(readout->width, self->change[k], self->work,
                                         readout->weights + k * readout->width);
            readout->bias[k] += CONSTANT_SQUARED * self->change[k];
        }
    }
    if (network->bags) {
        bags_add(network->bags, row, self->fit->subset.data->type, self->change);
    }
}

/* The best p for one row, while the others' stay as they are. */
static void visit(struct ascent *self, uint32_t index) {
    const struct network *network = self->network;
    const psbc_data *data = self->fit->subset.data;
    const void *row = data_row(data, index);
    const size_t classes = network->outputs;
    const size_t target = target_of(&self->fit->problem, index);
    const float weight = (float)loss_weight(&self->fit->problem, self->class_factors, index);
    float *residuals = self->state->residuals + (size_t)index * classes;
    float *point = self->point;
    if (!(weight > 0)) {
        return;
    }
    const float length =
        CONSTANT_SQUARED + linear_path_logits(network, row, data->type, self->work, point);
    const float inertia = weight * length / (float)self->state->penalty;
    const float pull = 1 / (LOGIT_SCALE * (1 + inertia));
    const float kept = inertia / (1 + inertia);
    for (size_t k = 0; k < classes; k++) {
        point[k] = pull * point[k] - kept / weight * residuals[k];
    }
    point[target] += kept;
    const float level = simplex_level(point, classes);
    const float rate = LOGIT_SCALE / (float)self->state->penalty;
    float moved = 0;
    float size = 0;
    for (size_t k = 0; k < classes; k++) {
        const float p = point[k] > level ? point[k] - level : 0;
        const float residual =
            k == target && p > 1 - 1e-6F ? 0 : weight * ((float)(k == target) - p);
        moved += (residual - residuals[k]) * (residual - residuals[k]);
        size += residual * residual;
        self->change[k] = rate * (residual - residuals[k]);
        residuals[k] = residual;
    }
    self->gap += (double)moved * (1 + inertia) * (1 + inertia) / weight;
    self->loss += (double)size * (1 + inertia) / weight;
    if (moved > 0) {
        move_weights(self, row);
    }
}

static psbc_status ascend(struct ascent *self) {
    const struct fit *fit = self->fit;
    const size_t count = fit->subset.count;
    struct random random = random_branch(fit->row_random, STREAM_EPOCHS);
    TRY(class_factors(&fit->problem, fit->subset, fit->config.settings.class_weight,
                      self->class_factors));
    memcpy(self->order, fit->subset.rows, count * sizeof *self->order);
    const double tolerance = self->network->bags ? TOLERANCE_WITH_BAGS : TOLERANCE;
    size_t epoch = 0;
    do {
        self->gap = self->loss = 0;
        random_shuffle(&random, self->order, count);
        for (size_t i = 0; i < count; i++) {
            __builtin_prefetch(data_row(fit->subset.data,
                                        self->order[size_min(i + ROWS_FETCHED_AHEAD, count - 1)]));
            visit(self, self->order[i]);
            TRY(i % ROWS_BETWEEN_REPORTS ? PSBC_OK : progress_add(fit->progress, 0));
        }
    } while (++epoch < MOST_EPOCHS && self->gap > tolerance * self->loss);
    return progress_add(fit->progress, fit->progress_fraction);
}

static void scale_weights(const struct network *network, float factor) {
    const struct linear_readout *readout = network->linear;
    const struct bags *bags = network->bags;
    network->kernels->rescale(readout->classes * readout->width, factor, 0, readout->weights,
                              readout->weights);
    network->kernels->rescale(readout->classes, factor, 0, readout->bias, readout->bias);
    if (bags) {
        network->kernels->rescale(bags->slots * bags->width, factor, 0, bags->weights,
                                  bags->weights);
    }
}

psbc_status dual_ascent_run(struct dual_ascent *self, const struct fit *fit, double penalty) {
    if (self->penalty > 0) {
        scale_weights(self->member.network, (float)(self->penalty / penalty));
    } else {
        TRY(member_begin(fit, fit->sibling, &self->member));
        self->residuals = NEW(float, size_product(fit->subset.data->rows, fit->problem.classes));
        TRY(self->residuals ? PSBC_OK : OUT_OF_MEMORY());
    }
    self->penalty = penalty;
    *self->member.network->linear->ridge = (float)penalty;
    struct ascent ascent = {self, fit, .network = self->member.network};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &ascent);
    const psbc_status status = ascend(&ascent);
    free(memory);
    return status;
}

void dual_ascent_clear(struct dual_ascent *self) {
    member_clear(&self->member);
    free(self->residuals);
    *self = (struct dual_ascent){0};
}
