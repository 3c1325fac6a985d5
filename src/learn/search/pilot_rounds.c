#include "learn/search/pilot_rounds.h"

#include "learn/train/calibration.h"
#include "learn/train/logits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A linear path with a smaller share is not worth its place. */
#define LEAST_SHARE 0.15

/* The fixed tensors hold next to nothing of the labels (knots.c), so the pilots may share those of
 * the final fit. */
psbc_status pilot_rounds_begin(struct pilot_rounds *self, const struct fit *whole) {
    struct plan *plan = self->plan;
    TRY(network_fit_fixed(&whole->config, whole->subset, plan->options, &plan->sibling));
    struct holdout holdout = {plan_stream(whole->config.settings.seed, 0, FOR_FOLDS),
                              .folds = self->range.folds};
    size_t count = 0;
    for (; holdout.fold < self->range.count; holdout.fold++) {
        struct trial *pilot = &self->trials[holdout.fold];
        TRY(trial_begin(plan, 0, plan->points[0], holdout, pilot));
        count += pilot->split.held.count;
        /* A large group can take many more rows out of a fit than a fold's share. */
        self->range.may_serve &=
            pilot->split.held.count <= 2 * divide_up(whole->subset.count, holdout.folds);
    }
    uint32_t *held = NEW(uint32_t, count);
    self->held = (struct subset){plan->data, held, count};
    self->class_factors = NEW(double, whole->problem.classes);
    TRY(held && self->class_factors ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < self->range.count; i++) {
        const struct subset own = self->trials[i].split.held;
        held = (uint32_t *)memcpy(held, own.rows, own.count * sizeof *held) + own.count;
    }
    self->linear = (struct linear_trials){plan, self->trials, self->range.count, self->held,
                                          .class_factors = self->class_factors};
    return class_factors(&whole->problem, whole->subset, whole->config.settings.class_weight,
                         self->class_factors);
}

static psbc_status pose_pilot(void *context, size_t index, struct trial *pilot) {
    const struct pilot_rounds *self = context;
    struct plan *plan = self->plan;
    struct settings *settings = &pilot->fit.config.settings;
    TRY(plan_config(plan, 0, plan->points[0], &pilot->fit.config));
    if (self->evens_batches) {
        settings->batch_size =
            divide_up(pilot->fit.subset.count, divide_up(plan->model->rows, settings->batch_size));
    }
    if (self->is_straight) {
        straighten(&pilot->fit);
    }
    settings->epochs = self->range.epochs ? self->range.epochs : settings->epochs;
    settings->calibration = settings->validation = 0;
    settings->patience = 0;
    settings->snapshots = false;
    pilot->fit.random = pilot->fit.row_random =
        random_branch(plan_stream(settings->seed, 0, FOR_DECAY), index);
    return PSBC_OK;
}

static size_t logit_count(const struct pilot_rounds *self) {
    return self->held.count * self->trials->fit.problem.classes;
}

/* Moves the fitted pilots into the round, and pools their logits for the rows that each held out.
 */
static psbc_status gather_pilots(struct pilot_rounds *self, struct pilot_round *result) {
    float *pooled = result->logits = NEW(float, logit_count(self));
    TRY(pooled ? committee_allocate(&result->pilots, self->range.count) : OUT_OF_MEMORY());
    for (size_t i = 0; i < self->range.count; i++) {
        struct trial *pilot = &self->trials[i];
        const struct network *network = pilot->committee.members->network;
        result->pilots.members[i] = *pilot->committee.members;
        *pilot->committee.members = (struct member){0};
        committee_clear(&pilot->committee);
        TRY(subset_logits(network, pilot->split.held, NULL,
                          thread_count(self->plan->settings.threads), pooled));
        pooled += pilot->split.held.count * network->outputs;
    }
    return PSBC_OK;
}

static void score(const struct pilot_rounds *self, struct pilot_round *result) {
    const struct loss_totals totals = score_logits(&self->trials->fit.problem, self->class_factors,
                                                   self->held, result->logits, 1);
    result->loss = totals.loss / totals.weight;
    result->accuracy = totals.correct / totals.weight;
}

/* Returns the temperature that the logits were divided by. */
static double apply_best_temperature(const struct pilot_rounds *self, struct pilot_round *result) {
    const double temperature = best_temperature(&self->trials->fit.problem, self->class_factors,
                                                self->held, result->logits);
    self->plan->sibling->kernels->rescale(logit_count(self), (float)(1 / temperature), 0,
                                          result->logits, result->logits);
    score(self, result);
    return temperature;
}

void round_blend(const struct pilot_rounds *self, const float *other, double part,
                 struct pilot_round *result) {
    const struct kernels *kernels = self->plan->sibling->kernels;
    kernels->rescale(logit_count(self), (float)(1 - part), 0, result->logits, result->logits);
    kernels->add_scaled(logit_count(self), (float)part, other, result->logits);
    score(self, result);
}

static double earned_share(const struct pilot_rounds *self, const float *of_networks) {
    const double share = best_share(&self->trials->fit.problem, self->class_factors, self->held,
                                    of_networks, self->linear.logits);
    return share < LEAST_SHARE ? 0 : round(100 * share) / 100;
}

psbc_status pilot_rounds_run(struct pilot_rounds *self, double decay, double share,
                             struct pilot_round *result) {
    round_clear(result);
    result->decay = self->plan->decay = round(1000 * decay) / 1000;
    TRY(trials_run((struct trials){self->plan, "trying settings", self->range.count, 1, pose_pilot,
                                   .pilots = self->trials, self}));
    TRY(gather_pilots(self, result));
    result->temperature = apply_best_temperature(self, result);
    result->blend_temperature = 1;
    if (self->linear.logits) {
        result->share = isnan(share) ? earned_share(self, result->logits) : share;
    }
    if (result->share > 0) {
        round_blend(self, self->linear.logits, result->share, result);
        result->blend_temperature = apply_best_temperature(self, result);
    }
    return PSBC_OK;
}

void round_clear(struct pilot_round *result) {
    committee_clear(&result->pilots);
    free(result->logits);
    *result = (struct pilot_round){0};
}

void pilot_rounds_clear(struct pilot_rounds *self) {
    for (size_t i = 0; i < MOST_PILOTS; i++) {
        trial_clear(&self->trials[i]);
    }
    linear_trials_clear(&self->linear);
    free((void *)self->held.rows);
    free(self->class_factors);
}
