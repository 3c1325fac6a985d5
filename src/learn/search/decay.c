#include "learn/search/decay.h"

#include "learn/train/calibration.h"
#include "learn/train/logits.h"
#include "learn/train/loop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 24 };

#define RUNG_RATIO 2.2
/* Pilots with a temperature below the first try less decay, and those above the second more. */
#define UNDERFITTED 1.12
#define OVERFITTED 1.35
/* Less decay is not worth its time once the log loss can fall, or last fell, by less than this. */
#define NEGLIGIBLE_LOSS 0.01

/* A committee on all the rows is less overconfident than one pilot on some of them. */
#define FINAL_SOFTENING 0.8

struct climb {
    struct plan *plan;
    struct decay_pilots ladder;
    struct fit fit; /* on all the rows, at the current decay */
    bool evens_batches;
    struct split splits[MOST_PILOTS];
    struct subset held;         /* every pilot's, one after another */
    size_t starts[MOST_PILOTS]; /* of each one's there */
    float *logits;              /* [held][classes] */
    double *class_factors;
    struct rung last;
};

void rung_clear(struct rung *rung) {
    committee_clear(&rung->pilots);
}

static psbc_status run_pilot(void *context, size_t pilot, size_t worker) {
    (void)worker;
    const struct climb *climb = context;
    const struct split *split = &climb->splits[pilot];
    struct member *member = &climb->last.pilots.members[pilot];
    struct fit fit = climb->fit;
    struct settings *settings = &fit.config.settings;
    if (climb->evens_batches) {
        settings->batch_size =
            divide_up(split->kept.count, divide_up(fit.subset.count, settings->batch_size));
    }
    settings->calibration = settings->validation = 0;
    settings->patience = 0;
    settings->snapshots = false;
    fit.subset = split->kept;
    fit.threads = climb->plan->fit_threads;
    fit.random = fit.row_random = random_branch(plan_stream(settings->seed, 0, FOR_LADDER), pilot);
    TRY(train_network(&fit, member));
    float *logits = NULL;
    const psbc_status status =
        subset_logits(member->network, split->held, NULL, fit.threads, &logits);
    if (status == PSBC_OK) {
        memcpy(climb->logits + climb->starts[pilot] * fit.problem.classes, logits,
               split->held.count * fit.problem.classes * sizeof *logits);
    }
    free(logits);
    return status;
}

/* Fills `last`, whose pilots go to `best` if they beat it. A decay of 0 leaves the given one. */
static psbc_status try_rung(struct climb *climb, double decay, struct rung *best) {
    struct plan *plan = climb->plan;
    struct rung *last = &climb->last;
    const struct problem *problem = &climb->fit.problem;
    const size_t pilots = climb->ladder.count;
    rung_clear(last);
    last->decay = plan->decay = round(1000 * decay) / 1000;
    TRY(plan_config(plan, 0, plan->points[0], &climb->fit.config));
    TRY(committee_allocate(&last->pilots, pilots));
    TRY(plan_run(plan, "trying settings", pilots, (double)pilots, run_pilot, climb));
    last->temperature = best_temperature(problem, climb->class_factors, climb->held, climb->logits);
    const struct loss_totals totals =
        score_logits(problem, climb->class_factors, climb->held, climb->logits, last->temperature);
    last->loss = totals.loss / totals.weight;
    last->accuracy = totals.correct / totals.weight;
    last->held_rows = climb->held.count;
    if (best->held_rows == 0 || last->loss < best->loss) {
        rung_clear(best);
        *best = *last;
        last->pilots = (struct committee){0};
    }
    return PSBC_OK;
}

static psbc_status lower_decay(struct climb *climb, struct rung *best) {
    const struct rung *last = &climb->last;
    for (double before = INFINITY; last->temperature < UNDERFITTED &&
                                   last->decay > 1.2 * climb->ladder.least &&
                                   fmin(last->loss, before - last->loss) > NEGLIGIBLE_LOSS;) {
        before = last->loss;
        TRY(try_rung(climb, fmax(last->decay / RUNG_RATIO, climb->ladder.least), best));
    }
    return PSBC_OK;
}

static psbc_status raise_decay(struct climb *climb, struct rung *best) {
    const struct rung *last = &climb->last;
    while (last->temperature > OVERFITTED && last->decay == best->decay &&
           last->decay < climb->ladder.most) {
        TRY(try_rung(climb, fmin(last->decay * RUNG_RATIO, climb->ladder.most), best));
    }
    return PSBC_OK;
}

static psbc_status split_rows(struct climb *climb) {
    const struct fit *fit = &climb->fit;
    const size_t folds = climb->ladder.folds;
    uint32_t *held = NEW(uint32_t, climb->ladder.count * divide_up(fit->subset.count, folds));
    climb->held = (struct subset){fit->subset.data, held, 0};
    for (size_t i = 0; held && i < climb->ladder.count; i++) {
        struct split *split = &climb->splits[i];
        TRY(split_fold(&fit->problem, fit->subset,
                       plan_stream(fit->config.settings.seed, 0, FOR_FOLDS), folds, i, split));
        memcpy(held + climb->held.count, split->held.rows, split->held.count * sizeof *held);
        climb->starts[i] = climb->held.count;
        climb->held.count += split->held.count;
    }
    climb->logits = NEW(float, climb->held.count * fit->problem.classes);
    climb->class_factors = NEW(double, fit->problem.classes);
    return held && climb->logits && climb->class_factors
               ? class_factors(&fit->problem, fit->subset, fit->config.settings.class_weight,
                               climb->class_factors)
               : OUT_OF_MEMORY();
}

/* Whether the final fit would be just like the pilots', but for a few more rows. */
static bool pilots_serve(const struct climb *climb, const struct settings *settings) {
    return climb->ladder.may_serve && settings->committee == climb->ladder.count &&
           settings->vote != VOTE_BOOST && settings->patience == 0 && !settings->snapshots;
}

static psbc_status run_climb(struct climb *climb, bool chooses, bool calibrates,
                             struct rung *best) {
    struct plan *plan = climb->plan;
    /* The fixed tensors depend on no label, so the pilots may share the final fit's. */
    TRY(network_fit_fixed(&climb->fit.config, climb->fit.subset, plan->options, &plan->sibling));
    climb->fit.sibling = plan->sibling;
    TRY(split_rows(climb));
    TRY(try_rung(climb, chooses ? climb->ladder.first : 0, best));
    if (chooses) {
        TRY((best->temperature < UNDERFITTED ? lower_decay : raise_decay)(climb, best));
    }
    plan->decay = best->decay;
    best->held_rows = calibrates ? best->held_rows : 0;
    if (!calibrates || !pilots_serve(climb, &climb->fit.config.settings)) {
        rung_clear(best);
    }
    return PSBC_OK;
}

psbc_status climb_ladder(struct plan *plan, struct rung *best) {
    struct climb climb = {.plan = plan};
    const struct model_kind *kind = plan->model->kind;
    struct network_config given = model_config(plan->model, &plan->settings);
    TRY(grid_apply(&plan->grid, plan->points[0], &given.settings));
    const bool chooses = isnan(given.settings.weight_decay);
    const bool calibrates = isnan(given.settings.calibration) && given.settings.validation == 0;
    if (plan->start || plan->model->rows < FEWEST_ROWS || !(chooses || calibrates) ||
        !kind->decay_pilots || !kind->decay_pilots(&given, plan->model->rows, &climb.ladder)) {
        return PSBC_OK;
    }
    climb.evens_batches = given.settings.batch_size == AUTO;
    uint32_t *rows = NULL;
    psbc_status status = plan_fit(plan, 0, plan->points[0], &climb.fit, &rows);
    status = status ? status : run_climb(&climb, chooses, calibrates, best);
    for (size_t i = 0; i < MOST_PILOTS; i++) {
        free(climb.splits[i].rows);
    }
    rung_clear(&climb.last);
    free((void *)climb.held.rows);
    free(climb.logits);
    free(climb.class_factors);
    free(rows);
    return status;
}

void pass_on_rung(const struct rung *best, const struct committee *committee) {
    for (size_t m = 0; best->held_rows > 0 && m < committee->count; m++) {
        struct member *member = &committee->members[m];
        member->temperature = fmin(best->temperature, pow(best->temperature, FINAL_SOFTENING));
        member->held_out_rows = best->held_rows;
        *member_held_out_accuracy(member) = (float)best->accuracy;
    }
}
