#include "learn/solve/discriminant.h"

#include "learn/solve/panels.h"
#include "learn/train/calibration.h"
#include "model/loss.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the mean variance, added to each: a row's scores have nearly the same sum as any other's. */
#define SHRINKAGE 1e-3
#define CLEARLY_LOWER 0.9

struct discriminant {
    const struct fit *fit;
    struct regression_scores scores;
    size_t classes, width;
    double weights[BLOCK]; /* of each class's rows */
    float *means;          /* [classes][classes]: each class's mean scores */
    float *deviations;     /* [rows][classes], from those, times the root of the row's weight */
    struct triangle scatter, factor;
    float *room;
    float *map; /* a panel, with a column for each new score */
    float offsets[BLOCK];
    float *mapped; /* [rows or width][classes] */
};

static void take_arrays(struct discriminant *self, struct arena *arena) {
    const size_t rows = self->scores.rows.count;
    self->means = TAKE(arena, float, self->classes * self->classes);
    self->deviations = TAKE(arena, float, rows * self->classes);
    self->scatter = triangle_take(self->classes, arena);
    self->factor = triangle_take(self->classes, arena);
    self->room = TAKE(arena, float, (size_t)PACKED_DEPTH *BLOCK);
    self->map = TAKE(arena, float, BLOCK_VALUES);
    self->mapped = TAKE(arena, float, size_max(rows, self->width) * self->classes);
}

static double weight_at(const struct discriminant *self, size_t index) {
    return loss_weight(&self->fit->problem, self->scores.class_factors,
                       self->scores.rows.rows[index]);
}

static size_t class_at(const struct discriminant *self, size_t index) {
    return target_of(&self->fit->problem, self->scores.rows.rows[index]);
}

/* Returns the sum of the weights, or 0 if some class has none. */
static double weigh_classes(struct discriminant *self) {
    double total = 0;
    for (size_t i = 0; i < self->scores.rows.count; i++) {
        self->weights[class_at(self, i)] += weight_at(self, i);
        total += weight_at(self, i);
    }
    for (size_t k = 0; k < self->classes; k++) {
        total = self->weights[k] > 0 ? total : 0;
    }
    return total;
}

/* Returns the mean variance. It is that of the left-out scores, since a wide table's fitted ones
 * have next to none. The means are of the fitted ones: a row that is left out lowers its own
 * class's score, and the discriminant must not learn from that. */
static double find_deviations(const struct discriminant *self, double total) {
    const size_t classes = self->classes;
    const size_t count = self->scores.rows.count * classes;
    for (size_t at = 0; at < count; at++) {
        const size_t own = class_at(self, at / classes);
        self->means[own * classes + at % classes] +=
            (float)(weight_at(self, at / classes) / self->weights[own]) * self->scores.fitted[at];
    }
    double squares = 0;
    for (size_t at = 0; at < count; at++) {
        const float mean = self->means[class_at(self, at / classes) * classes + at % classes];
        self->deviations[at] =
            (float)sqrt(weight_at(self, at / classes) / total) * (self->scores.left_out[at] - mean);
        squares += (double)self->deviations[at] * self->deviations[at];
    }
    return squares / (double)classes;
}

/* With the covariance C, a class of mean m and weight w scores (s - m / 2) C^-1 m + ln w. */
static psbc_status fit_map(struct discriminant *self, const struct kernels *kernels, double total) {
    const size_t classes = self->classes;
    const struct crew crew = {kernels, 1, self->fit->progress};
    const double variance = find_deviations(self, total);
    TRY(triangle_add_gram(
        crew, (struct strided){self->deviations, classes, self->scores.rows.count, 1, classes},
        self->room, self->scatter));
    TRY(triangle_factorise(crew, self->scatter, SHRINKAGE * (variance + 1), self->factor));
    for (size_t at = 0; at < classes * classes; at++) {
        self->map[at % classes * BLOCK + at / classes] = self->means[at];
    }
    solve_forward(kernels, self->factor, 0, self->map);
    solve_back(kernels, self->factor, self->map);
    for (size_t k = 0; k < classes; k++) {
        self->offsets[k] = (float)log(self->weights[k] / total);
        for (size_t j = 0; j < classes; j++) {
            self->offsets[k] -= self->means[k * classes + j] * self->map[j * BLOCK + k] / 2;
        }
    }
    return PSBC_OK;
}

/* Fills `mapped`, in the layout of a matrix that has the classes along its depth. */
static void map_scores(const struct discriminant *self, struct strided scores, bool adds_offsets) {
    for (size_t i = 0; i < scores.size; i++) {
        for (size_t k = 0; k < self->classes; k++) {
            double sum = adds_offsets ? self->offsets[k] : 0;
            for (size_t j = 0; j < self->classes; j++) {
                sum += (double)scores.values[i * scores.row + j * scores.step] *
                       self->map[j * BLOCK + k];
            }
            self->mapped[i * scores.row + k * scores.step] = (float)sum;
        }
    }
}

static double least_loss(const struct discriminant *self, const float *logits) {
    const struct problem *problem = &self->fit->problem;
    const struct regression_scores *scores = &self->scores;
    const double temperature =
        best_temperature(problem, scores->class_factors, scores->rows, logits);
    return score_logits(problem, scores->class_factors, scores->rows, logits, temperature).loss;
}

static void apply_if_better(const struct discriminant *self, const struct linear_readout *readout) {
    const size_t classes = self->classes;
    const size_t rows = self->scores.rows.count;
    map_scores(self, (struct strided){self->scores.left_out, rows, classes, classes, 1}, true);
    if (!(least_loss(self, self->mapped) <
          CLEARLY_LOWER * least_loss(self, self->scores.left_out))) {
        return;
    }
    memcpy(self->scores.left_out, self->mapped, rows * classes * sizeof(float));
    map_scores(self, (struct strided){readout->weights, self->width, classes, 1, self->width},
               false);
    memcpy(readout->weights, self->mapped, classes * self->width * sizeof(float));
    map_scores(self, (struct strided){readout->bias, 1, classes, classes, 1}, true);
    memcpy(readout->bias, self->mapped, classes * sizeof(float));
}

psbc_status unmask_classes(const struct fit *fit, struct regression_scores scores,
                           const struct linear_readout *readout) {
    struct discriminant self = {fit, scores, readout->classes, .width = readout->width};
    const double total = self.classes > 2 && self.classes <= BLOCK ? weigh_classes(&self) : 0;
    if (total == 0) {
        return PSBC_OK;
    }
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    const psbc_status status = fit_map(&self, fit->sibling->kernels, total);
    if (status == PSBC_OK) {
        apply_if_better(&self, readout);
    }
    free(memory);
    return status;
}
