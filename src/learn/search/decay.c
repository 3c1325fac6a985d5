#include "learn/search/decay.h"

#include "learn/search/linear_trials.h"
#include "learn/train/calibration.h"
#include "learn/train/logits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 24 };

#define DECAY_RATIO 2.2
/* Pilots with a temperature below the first try less decay, and those above the second more. */
#define UNDERFITTED 1.12
#define OVERFITTED 1.35
/* Less decay is not worth its time once the log loss can fall, or last fell, by less than this. */
#define NEGLIGIBLE_LOSS 0.01

/* A committee on all the rows is less overconfident than one pilot on some of them. */
#define FINAL_SOFTENING 0.8
/* A linear path with a smaller share is not worth its place. */
#define LEAST_SHARE 0.15
/* Beside a path with this share of a model of text, longer training is not worth its time. */
#define LEADING_SHARE 0.4

struct decay_search {
    struct plan *plan;
    struct decay_pilots range;
    bool evens_batches;
    double *class_factors;
    struct trial trials[MOST_PILOTS];
    struct subset held; /* every pilot's, one after another */
    float *logits;      /* [held][classes] */
    struct decay_result last;
    struct linear_trials linear;
};

static psbc_status pose_pilot(void *context, size_t index, struct trial *pilot) {
    const struct decay_search *search = context;
    struct plan *plan = search->plan;
    struct settings *settings = &pilot->fit.config.settings;
    TRY(plan_config(plan, 0, plan->points[0], &pilot->fit.config));
    if (search->evens_batches) {
        settings->batch_size =
            divide_up(pilot->fit.subset.count, divide_up(plan->model->rows, settings->batch_size));
    }
    settings->epochs = search->range.epochs ? search->range.epochs : settings->epochs;
    settings->calibration = settings->validation = 0;
    settings->patience = 0;
    settings->snapshots = false;
    pilot->fit.random = pilot->fit.row_random =
        random_branch(plan_stream(settings->seed, 0, FOR_DECAY), index);
    return PSBC_OK;
}

/* Moves the fitted pilots into `last`, and pools their logits for the rows that each held out. */
static psbc_status gather_pilots(struct decay_search *search) {
    float *pooled = search->logits;
    TRY(committee_allocate(&search->last.pilots, search->range.count));
    for (size_t i = 0; i < search->range.count; i++) {
        struct trial *pilot = &search->trials[i];
        const struct network *network = pilot->committee.members->network;
        search->last.pilots.members[i] = *pilot->committee.members;
        *pilot->committee.members = (struct member){0};
        committee_clear(&pilot->committee);
        TRY(subset_logits(network, pilot->split.held, NULL,
                          thread_count(search->plan->settings.threads), pooled));
        pooled += pilot->split.held.count * network->outputs;
    }
    return PSBC_OK;
}

/* Turns the pilots' logits into those of the blend, and returns the temperature that suits them. */
static double blend_with_path(struct decay_search *search) {
    struct decay_result *last = &search->last;
    const struct problem *problem = &search->trials->fit.problem;
    const struct kernels *kernels = search->plan->sibling->kernels;
    const size_t count = search->held.count * problem->classes;
    const float *of_path = search->linear.logits;
    float *logits = search->logits;
    kernels->rescale(count, (float)(1 / last->temperature), 0, logits, logits);
    last->share = of_path ? search->plan->settings.linear : 0;
    if (isnan(last->share)) {
        last->share = best_share(problem, search->class_factors, search->held, logits, of_path);
        last->share = last->share < LEAST_SHARE ? 0 : round(100 * last->share) / 100;
    }
    if (last->share == 0) {
        return 1;
    }
    kernels->rescale(count, (float)(1 - last->share), 0, logits, logits);
    kernels->add_scaled(count, (float)last->share, of_path, logits);
    return best_temperature(problem, search->class_factors, search->held, logits);
}

/* Fills `last`, whose pilots go to `best` if they beat it. A decay of 0 leaves the given one. */
static psbc_status try_decay(struct decay_search *search, double decay, struct decay_result *best) {
    struct decay_result *last = &search->last;
    const struct problem *problem = &search->trials->fit.problem;
    committee_clear(&last->pilots);
    last->decay = search->plan->decay = round(1000 * decay) / 1000;
    TRY(trials_run((struct trials){search->plan, "trying settings", search->range.count, 1,
                                   pose_pilot, .pilots = search->trials, search}));
    TRY(gather_pilots(search));
    last->temperature =
        best_temperature(problem, search->class_factors, search->held, search->logits);
    last->blend_temperature = blend_with_path(search);
    const struct loss_totals totals = score_logits(problem, search->class_factors, search->held,
                                                   search->logits, last->blend_temperature);
    last->loss = totals.loss / totals.weight;
    last->accuracy = totals.correct / totals.weight;
    last->held_rows = search->held.count;
    if (best->held_rows == 0 || last->loss < best->loss) {
        committee_clear(&best->pilots);
        *best = *last;
        last->pilots = (struct committee){0};
    }
    return PSBC_OK;
}

static psbc_status lower_decay(struct decay_search *search, struct decay_result *best) {
    const struct decay_result *last = &search->last;
    if (search->plan->sibling->bags && last->share >= LEADING_SHARE) {
        return PSBC_OK;
    }
    for (double before = INFINITY; last->temperature < UNDERFITTED &&
                                   last->decay > 1.2 * search->range.least &&
                                   fmin(last->loss, before - last->loss) > NEGLIGIBLE_LOSS;) {
        before = last->loss;
        TRY(try_decay(search, fmax(last->decay / DECAY_RATIO, search->range.least), best));
    }
    return PSBC_OK;
}

static psbc_status raise_decay(struct decay_search *search, struct decay_result *best) {
    const struct decay_result *last = &search->last;
    while (last->temperature > OVERFITTED && last->decay == best->decay &&
           last->decay < search->range.most) {
        TRY(try_decay(search, fmin(last->decay * DECAY_RATIO, search->range.most), best));
    }
    return PSBC_OK;
}

/* `whole` is the final fit. Its fixed tensors hold next to nothing of the labels (knots.c), so the
 * pilots may share them. */
static psbc_status begin_pilots(struct decay_search *search, const struct fit *whole) {
    struct plan *plan = search->plan;
    TRY(network_fit_fixed(&whole->config, whole->subset, plan->options, &plan->sibling));
    struct holdout holdout = {plan_stream(whole->config.settings.seed, 0, FOR_FOLDS),
                              .folds = search->range.folds};
    size_t count = 0;
    for (; holdout.fold < search->range.count; holdout.fold++) {
        struct trial *pilot = &search->trials[holdout.fold];
        TRY(trial_begin(plan, 0, plan->points[0], holdout, pilot));
        count += pilot->split.held.count;
        /* A large group can take many more rows out of a fit than a fold's share. */
        search->range.may_serve &=
            pilot->split.held.count <= 2 * divide_up(whole->subset.count, holdout.folds);
    }
    uint32_t *held = NEW(uint32_t, count);
    search->held = (struct subset){plan->data, held, count};
    search->logits = NEW(float, count * whole->problem.classes);
    search->class_factors = NEW(double, whole->problem.classes);
    if (!held || !search->logits || !search->class_factors) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < search->range.count; i++) {
        const struct subset own = search->trials[i].split.held;
        held = (uint32_t *)memcpy(held, own.rows, own.count * sizeof *held) + own.count;
    }
    return class_factors(&whole->problem, whole->subset, whole->config.settings.class_weight,
                         search->class_factors);
}

/* Whether the final fit would be just like the pilots', but for a few more rows. */
static bool pilots_serve(struct decay_pilots range, const struct settings *settings) {
    return range.may_serve && settings->committee == range.count && settings->vote != VOTE_BOOST &&
           settings->patience == 0 && !settings->snapshots;
}

static double bounded(double temperature) {
    return fmin(fmax(temperature, MIN_TEMPERATURE), MAX_TEMPERATURE);
}

static psbc_status try_linear_path(struct decay_search *search, const struct fit *whole) {
    search->linear = (struct linear_trials){search->plan, search->trials, search->range.count,
                                            search->held, .class_factors = search->class_factors};
    return network_ops_for(&whole->config)->takes_linear_path &&
                   whole->config.settings.vote != VOTE_BOOST
               ? linear_trials_run(&search->linear, whole)
               : PSBC_OK;
}

static psbc_status fit_linear_path(struct decay_search *search, const struct fit *whole,
                                   const struct decay_result *best) {
    struct member *path = &search->plan->model->committees->linear;
    TRY(linear_trials_finish(&search->linear, whole, path));
    path->vote_weight = best->share;
    path->temperature = bounded(search->linear.temperature * best->blend_temperature);
    return PSBC_OK;
}

psbc_status choose_decay(struct plan *plan, struct decay_result *best) {
    struct decay_search search = {.plan = plan};
    const struct model_kind *kind = plan->model->kind;
    struct network_config given = model_config(plan->model, &plan->settings);
    TRY(grid_apply(&plan->grid, plan->points[0], &given.settings));
    if (plan->start || plan->model->rows < FEWEST_ROWS || !kind->decay_pilots ||
        !kind->decay_pilots(&given, plan->model->rows, &search.range)) {
        return PSBC_OK;
    }
    const bool chooses = isnan(given.settings.weight_decay) && search.range.first > 0;
    const bool calibrates = isnan(given.settings.calibration) && given.settings.validation == 0;
    if (!chooses && !calibrates) {
        return PSBC_OK;
    }
    search.evens_batches = given.settings.batch_size == AUTO;
    struct fit whole;
    uint32_t *rows = NULL;
    psbc_status status = plan_fit(plan, 0, plan->points[0], &whole, &rows);
    status = status ? status : begin_pilots(&search, &whole);
    status = status || !calibrates ? status : try_linear_path(&search, &whole);
    status = status ? status : try_decay(&search, chooses ? search.range.first : 0, best);
    if (status == PSBC_OK && chooses) {
        status = (best->temperature < UNDERFITTED ? lower_decay : raise_decay)(&search, best);
    }
    status = status || best->share == 0 ? status : fit_linear_path(&search, &whole, best);
    plan->decay = best->decay;
    best->held_rows = calibrates ? best->held_rows : 0;
    if (status || !calibrates || !pilots_serve(search.range, &whole.config.settings)) {
        committee_clear(&best->pilots);
    }
    for (size_t i = 0; i < MOST_PILOTS; i++) {
        trial_clear(&search.trials[i]);
    }
    committee_clear(&search.last.pilots);
    linear_trials_clear(&search.linear);
    free((void *)search.held.rows);
    free(search.logits);
    free(search.class_factors);
    free(rows);
    return status;
}

void calibrate_by_pilots(const struct decay_result *best, const struct committee *committee) {
    for (size_t m = 0; best->held_rows > 0 && m < committee->count; m++) {
        struct member *member = &committee->members[m];
        member->temperature =
            bounded(best->blend_temperature *
                    fmin(best->temperature, pow(best->temperature, FINAL_SOFTENING)));
        member->held_out_rows = best->held_rows;
        *member_held_out_accuracy(member) = (float)best->accuracy;
    }
}
