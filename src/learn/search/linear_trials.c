#include "learn/search/linear_trials.h"

#include "learn/search/linear_limits.h"
#include "learn/solve/solver.h"
#include "learn/train/calibration.h"
#include "learn/train/logits.h"
#include "model/linear_path.h"
#include "model/linear_readout.h"

#include <math.h>

#define FIRST_PENALTY 1.0
#define PENALTY_RATIO 3.0
#define LEAST_PENALTY 0.03
#define MOST_PENALTY 100.0
/* The part of the log loss by which a penalty must beat the last, for one more to be tried. */
#define NOTICEABLE 0.01

static struct fit path_fit(const struct linear_trials *self, struct fit fit) {
    const char *class_weight = fit.config.settings.class_weight;
    fit.config = self->fixed->config;
    fit.config.settings.class_weight = class_weight;
    fit.sibling = self->fixed;
    fit.threads = self->plan->fit_threads;
    return fit;
}

static psbc_status fit_path(struct dual_ascent *ascent, const struct fit *fit, double penalty) {
    if (penalty == 0 || ascent->penalty == 0) {
        dual_ascent_clear(ascent);
    }
    return penalty > 0 ? dual_ascent_run(ascent, fit, penalty)
                       : solve_network(fit, &ascent->member);
}

static psbc_status run_split(void *context, size_t index, size_t worker) {
    (void)worker;
    struct linear_trials *self = context;
    const struct fit fit = path_fit(self, self->pilots[index].fit);
    float *logits = self->tried_logits;
    for (size_t i = 0; i < index; i++) {
        logits += self->pilots[i].split.held.count * fit.problem.classes;
    }
    TRY(fit_path(&self->ascents[index], &fit, self->tried_penalty));
    return subset_logits(self->ascents[index].member.network, self->pilots[index].split.held, NULL,
                         fit.threads, logits);
}

static psbc_status try_penalty(struct linear_trials *self, double penalty, double *loss) {
    const struct problem *problem = &self->pilots->fit.problem;
    float *logits = self->tried_logits;
    self->tried_penalty = penalty;
    TRY(plan_run(self->plan, "trying a linear path", self->count, (double)self->count, run_split,
                 self));
    const double temperature = best_temperature(problem, self->class_factors, self->held, logits);
    const struct loss_totals totals =
        score_logits(problem, self->class_factors, self->held, logits, temperature);
    *loss = totals.loss / totals.weight;
    if (*loss < self->loss) {
        self->fixed->kernels->rescale(self->held.count * problem->classes, (float)(1 / temperature),
                                      0, logits, logits);
        self->temperature = temperature;
        self->loss = *loss;
        self->penalty = penalty;
        self->tried_logits = self->logits;
        self->logits = logits;
    }
    return PSBC_OK;
}

/* Goes on from the first penalty for as long as the loss falls; it `fell` if it did at all. */
static psbc_status walk(struct linear_trials *self, double loss, double ratio, bool *fell) {
    double penalty = FIRST_PENALTY * ratio;
    double before = INFINITY;
    while (loss < (1 - NOTICEABLE) * before && penalty >= LEAST_PENALTY &&
           penalty <= MOST_PENALTY) {
        before = loss;
        TRY(try_penalty(self, penalty, &loss));
        *fell |= loss < before;
        penalty *= ratio;
    }
    return PSBC_OK;
}

psbc_status linear_trials_run(struct linear_trials *self, const struct fit *whole) {
    const struct network *beside = self->plan->sibling;
    if (!linear_path_is_worth_trying(&beside->config, whole->subset.count)) {
        return PSBC_OK;
    }
    TRY(linear_path_fit_fixed(beside, whole->subset, &self->fixed));
    self->logits = NEW(float, self->held.count * whole->problem.classes);
    self->tried_logits = NEW(float, self->held.count * whole->problem.classes);
    TRY(self->logits && self->tried_logits ? PSBC_OK : OUT_OF_MEMORY());
    double loss = self->loss = INFINITY;
    if (ridge_is_worth_trying(&beside->config, whole->subset.count)) {
        TRY(try_penalty(self, 0, &loss));
    }
    bool fell = false;
    TRY(try_penalty(self, FIRST_PENALTY, &loss));
    TRY(walk(self, loss, PENALTY_RATIO, &fell));
    return fell ? PSBC_OK : walk(self, loss, 1 / PENALTY_RATIO, &fell);
}

struct final_path {
    struct linear_trials *trials;
    const struct fit *whole;
};

static psbc_status run_whole(void *context, size_t job, size_t worker) {
    (void)job;
    (void)worker;
    const struct final_path *final = context;
    const struct fit fit = path_fit(final->trials, *final->whole);
    return fit_path(final->trials->ascents, &fit, final->trials->penalty);
}

static void take_path(struct dual_ascent *ascent, struct member *path) {
    *path = ascent->member;
    path->epochs = path->best_epoch = path->held_out_rows = 0;
    ascent->member = (struct member){0};
}

psbc_status linear_trials_finish(struct linear_trials *self, const struct fit *whole,
                                 struct member *path) {
    TRY(plan_run(self->plan, "fitting the linear path", 1, 1, run_whole,
                 &(struct final_path){self, whole}));
    take_path(self->ascents, path);
    return PSBC_OK;
}

void linear_trials_clear(struct linear_trials *self) {
    for (size_t i = 0; i < MOST_PILOTS; i++) {
        dual_ascent_clear(&self->ascents[i]);
    }
    network_free(self->fixed);
    free(self->logits);
    free(self->tried_logits);
}

/* The earlier rows are gone, so the penalty grows by what they would have held each weight with. */
psbc_status continue_linear_path(struct plan *plan, struct member *path) {
    const struct member *start = &plan->start->committees->linear;
    if (!start->network) {
        return PSBC_OK;
    }
    struct dual_ascent ascent = {0};
    struct fit fit;
    uint32_t *rows = NULL;
    psbc_status status = plan_fit(plan, 0, 0, &fit, &rows);
    if (status == PSBC_OK) {
        fit.config.is_linear_path = true;
        fit.config.settings.snapshots = false;
        fit.start = start;
        fit.progress_fraction = 0;
        status = dual_ascent_run(&ascent, &fit,
                                 fmax(*start->network->linear->ridge, LEAST_PENALTY) +
                                     (double)plan->start->rows / (double)fit.config.features);
    }
    take_path(&ascent, path);
    path->vote_weight = start->vote_weight;
    dual_ascent_clear(&ascent);
    free(rows);
    return status;
}
