#include "learn/search/decay.h"

#include "learn/train/calibration.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_ROWS = 24, FEWEST_MEMBERS_TO_DIVIDE = 4 };

#define DECAY_RATIO 2.2
/* Pilots with a temperature below the first try less decay, and those above the second more. */
#define UNDERFITTED 1.12
#define OVERFITTED 1.35
/* Less decay is not worth its time once the log loss can fall, or last fell, by less than this. */
#define NEGLIGIBLE_LOSS 0.01
/* After a fall by this part of the loss, less decay is tried whatever the temperature. */
#define STEEP_FALL 0.15

/* A committee on all the rows is less overconfident than one pilot on some of them. */
#define FINAL_SOFTENING 0.8
/* Beside a linear path with this share, better networks would change too little. */
#define LEADING_SHARE 0.4

struct decay_search {
    struct pilot_rounds rounds;
    struct pilot_round last, *best;
};

static double bounded(double temperature) {
    return fmin(fmax(temperature, MIN_TEMPERATURE), MAX_TEMPERATURE);
}

static double final_temperature(const struct pilot_round *tried) {
    return bounded(tried->blend_temperature *
                   fmin(tried->temperature, pow(tried->temperature, FINAL_SOFTENING)));
}

/* `last` keeps its figures even if it becomes the best. */
static psbc_status try_decay(struct decay_search *search, double decay) {
    struct pilot_round *last = &search->last;
    TRY(pilot_rounds_run(&search->rounds, decay, search->rounds.plan->settings.linear, last));
    if (!search->best->logits || last->loss < search->best->loss) {
        round_clear(search->best);
        *search->best = *last;
        last->pilots = (struct committee){0};
        last->logits = NULL;
    }
    return PSBC_OK;
}

static bool may_gain_from_less(const struct pilot_round *last, double loss_before) {
    const double fall = loss_before - last->loss;
    return fmin(last->loss, fall) > NEGLIGIBLE_LOSS &&
           (last->temperature < UNDERFITTED || fall > STEEP_FALL * loss_before);
}

static psbc_status lower_decay(struct decay_search *search) {
    const struct pilot_round *last = &search->last;
    const double least = search->rounds.range.least;
    if (search->rounds.plan->sibling->bags && last->share >= LEADING_SHARE) {
        return PSBC_OK;
    }
    for (double before = INFINITY; last->decay > 1.2 * least && may_gain_from_less(last, before);) {
        before = last->loss;
        TRY(try_decay(search, fmax(last->decay / DECAY_RATIO, least)));
    }
    return PSBC_OK;
}

static psbc_status raise_decay(struct decay_search *search) {
    const struct pilot_round *last = &search->last;
    const double most = search->rounds.range.most;
    while (last->temperature > OVERFITTED && last->decay == search->best->decay &&
           last->decay < most) {
        TRY(try_decay(search, fmin(last->decay * DECAY_RATIO, most)));
    }
    return PSBC_OK;
}

static bool may_straighten(const struct decay_search *search, const struct settings *settings) {
    const struct pilot_rounds *rounds = &search->rounds;
    return rounds->range.may_straighten && rounds->plan->sibling->config.sizes.curves > 0 &&
           settings->committee >= FEWEST_MEMBERS_TO_DIVIDE && settings->vote != VOTE_BOOST &&
           search->best->share < LEADING_SHARE;
}

/* Networks that differ only in their seeds err alike. Those with straight curves err otherwise,
 * and less where the classes follow sums of the columns, so they get the places that they earn. */
static psbc_status try_straight_curves(struct decay_search *search, size_t members,
                                       struct decay_result *result) {
    struct pilot_rounds *rounds = &search->rounds;
    struct pilot_round *best = search->best;
    rounds->is_straight = true;
    rounds->range.may_serve = false;
    TRY(pilot_rounds_run(rounds, best->decay, best->share, &search->last));
    const double earned = best_share(&rounds->trials->fit.problem, rounds->class_factors,
                                     rounds->held, best->logits, search->last.logits);
    result->straight_members = (size_t)lround(earned * (double)members);
    result->straight_temperature = final_temperature(&search->last);
    round_blend(rounds, search->last.logits, (double)result->straight_members / (double)members,
                best);
    return PSBC_OK;
}

/* Whether the final fit would be just like the pilots', but for a few more rows. */
static bool pilots_serve(struct decay_pilots range, const struct settings *settings) {
    return range.may_serve && settings->committee == range.count && settings->vote != VOTE_BOOST &&
           settings->patience == 0 && !settings->snapshots;
}

static psbc_status fit_linear_path(struct decay_search *search, const struct fit *whole) {
    struct linear_trials *trials = &search->rounds.linear;
    struct member *path = &trials->plan->model->committees->linear;
    TRY(linear_trials_finish(trials, whole, path));
    path->vote_weight = search->best->share;
    path->temperature = bounded(trials->temperature * search->best->blend_temperature);
    return PSBC_OK;
}

static psbc_status run_rounds(struct decay_search *search, const struct fit *whole, bool chooses,
                              bool calibrates, struct decay_result *result) {
    const struct settings *settings = &whole->config.settings;
    struct pilot_rounds *rounds = &search->rounds;
    TRY(pilot_rounds_begin(rounds, whole));
    if (calibrates && network_ops_for(&whole->config)->takes_linear_path &&
        settings->vote != VOTE_BOOST) {
        TRY(linear_trials_run(&rounds->linear, whole));
    }
    TRY(try_decay(search, chooses ? rounds->range.first : 0));
    if (chooses) {
        TRY((search->best->temperature < UNDERFITTED ? lower_decay : raise_decay)(search));
    }
    if (calibrates && may_straighten(search, settings)) {
        TRY(try_straight_curves(search, settings->committee, result));
    }
    round_clear(&search->last);
    if (!calibrates || !pilots_serve(rounds->range, settings)) {
        committee_clear(&search->best->pilots);
    }
    rounds->plan->decay = search->best->decay;
    result->held_rows = calibrates ? rounds->held.count : 0;
    return search->best->share > 0 ? fit_linear_path(search, whole) : PSBC_OK;
}

psbc_status choose_decay(struct plan *plan, struct decay_result *result) {
    struct decay_search search = {.rounds.plan = plan, .best = &result->best};
    const struct model_kind *kind = plan->model->kind;
    struct network_config given = model_config(plan->model, &plan->settings);
    TRY(grid_apply(&plan->grid, plan->points[0], &given.settings));
    if (plan->start || plan->model->rows < FEWEST_ROWS || !kind->decay_pilots ||
        !kind->decay_pilots(&given, plan->model->rows, &search.rounds.range)) {
        return PSBC_OK;
    }
    const bool chooses = isnan(given.settings.weight_decay) && search.rounds.range.first > 0;
    const bool calibrates = isnan(given.settings.calibration) && given.settings.validation == 0;
    if (!chooses && !calibrates) {
        return PSBC_OK;
    }
    search.rounds.evens_batches = given.settings.batch_size == AUTO;
    struct fit whole;
    uint32_t *rows = NULL;
    psbc_status status = plan_fit(plan, 0, plan->points[0], &whole, &rows);
    status = status ? status : run_rounds(&search, &whole, chooses, calibrates, result);
    round_clear(&search.last);
    pilot_rounds_clear(&search.rounds);
    free(rows);
    return status;
}

void calibrate_by_pilots(const struct decay_result *result, const struct committee *committee) {
    for (size_t m = 0; result->held_rows > 0 && m < committee->count; m++) {
        struct member *member = &committee->members[m];
        const bool is_straight = m + result->straight_members >= committee->count;
        member->temperature =
            is_straight ? result->straight_temperature : final_temperature(&result->best);
        member->held_out_rows = result->held_rows;
        *member_held_out_accuracy(member) = (float)result->best.accuracy;
    }
}
