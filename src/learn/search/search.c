/* Stratified k-fold grid search, for each committee by itself. Every fit sees only its fold's
 * training rows, so scaling and bases are fitted there too. A fold's fits all take its rows in the
 * same order, so neighbouring points can share their minibatches. */
#include "learn/search/search.h"

#include "base/json.h"
#include "learn/ensemble/vote.h"
#include "learn/search/trials.h"
#include "learn/train/shared_batches.h"

#include <math.h>
#include <stdlib.h>

struct search {
    struct plan *plan;
    size_t width;       /* a job takes this many consecutive points through one fold */
    double *accuracies; /* [committees][points][folds] */
};

/* Consecutive points differ in the grid's last options. Sharing never leaves a thread without a
 * job.
 */
static size_t job_width(const struct plan *plan, size_t trials) {
    const struct search_grid *grid = &plan->grid;
    const size_t most = size_min(MAX_SHARED_FITS, trials / thread_count(plan->settings.threads));
    const bool single = !grid_varies(grid, OPTION_committee) && !grid_varies(grid, OPTION_vote);
    const struct network_config config = model_config(plan->model, &plan->settings);
    const bool suits = single && can_share_batches(&config);
    size_t width = 1;
    for (size_t a = grid->axis_count; suits && a-- > 0;) {
        if (!may_differ_in_shared_batches(grid->axes[a].option) ||
            width * grid->axes[a].count > most) {
            break;
        }
        width *= grid->axes[a].count;
    }
    return width;
}

/* Turns a point's final fit into its trial on a fold. */
static void fit_for_fold(const struct plan *plan, size_t committee, size_t point, size_t fold,
                         struct trial *trial) {
    struct fit *fit = &trial->fit;
    struct settings *settings = &fit->config.settings;
    if (settings->search_epochs != AUTO && !grid_varies(&plan->grid, OPTION_epochs)) {
        settings->epochs = settings->search_epochs;
    }
    if (!grid_varies(&plan->grid, OPTION_committee) && !grid_varies(&plan->grid, OPTION_vote)) {
        settings->committee = 1;
    }
    settings->snapshots = false;
    settings->calibration = 0; /* it changes no label */
    fit->random = random_branch(plan_stream(settings->seed, committee, FOR_SEARCH_FITS),
                                point * plan->settings.folds + fold);
    fit->row_random = random_branch(plan_stream(settings->seed, committee, FOR_SEARCH_ROWS), fold);
    if (settings->patience > 0 && settings->validation == 0) {
        fit->validation = trial->split.held; /* as in the published search */
    }
}

/* Where a trial's accuracy belongs. A job's points follow each other, and then come the folds. */
static size_t place_of(const struct search *search, size_t trial) {
    const size_t folds = search->plan->settings.folds;
    const size_t job = trial / search->width;
    return (job / folds * search->width + trial % search->width) * folds + job % folds;
}

static psbc_status pose_points(void *context, size_t first, struct trial *trials) {
    const struct search *search = context;
    struct plan *plan = search->plan;
    const size_t folds = plan->settings.folds;
    const size_t place = place_of(search, first);
    const size_t point = place / folds % plan->grid.points;
    const size_t committee = place / folds / plan->grid.points;
    const struct holdout holdout = {plan_stream(plan->settings.seed, committee, FOR_FOLDS), folds,
                                    .fold = place % folds};
    TRY(trial_begin(plan, committee, point, holdout, trials));
    for (size_t i = search->width; i-- > 0;) {
        trials[i] = trials[0];
        TRY(plan_config(plan, committee, point + i, &trials[i].fit.config));
        fit_for_fold(plan, committee, point + i, holdout.fold, &trials[i]);
    }
    return PSBC_OK;
}

/* The accuracy of a point that diverges stays 0: it loses, but does not end the search. */
static psbc_status score_point(void *context, size_t index, const struct trial *trial) {
    const struct search *search = context;
    double error = 1;
    const psbc_status status =
        committee_error(&trial->committee, &trial->fit.problem, trial->split.held, NULL, &error);
    search->accuracies[place_of(search, index)] = status == PSBC_OK ? 1 - error : 0;
    return status == PSBC_DIVERGED ? PSBC_OK : status;
}

static json_t *point_settings(const struct search_grid *grid, const struct settings *settings) {
    json_t *object = json_object();
    for (size_t a = 0; a < grid->axis_count; a++) {
        const enum option_id option = grid->axes[a].option;
        object = json_put(object, option_table[option].name, setting_to_json(settings, option));
    }
    return object;
}

static double mean_over_folds(const struct plan *plan, const double *accuracies, size_t point) {
    double sum = 0;
    for (size_t fold = 0; fold < plan->settings.folds; fold++) {
        sum += accuracies[point * plan->settings.folds + fold];
    }
    return sum / (double)plan->settings.folds;
}

/* The first of a committee's best points with the grid's n-th voting rule. */
static size_t best_point(const struct plan *plan, const double *accuracies, size_t rule) {
    size_t best = SIZE_MAX;
    for (size_t point = 0; point < plan->grid.points; point++) {
        if (grid_value_at(&plan->grid, OPTION_vote, point) == rule &&
            (best == SIZE_MAX ||
             mean_over_folds(plan, accuracies, point) > mean_over_folds(plan, accuracies, best))) {
            best = point;
        }
    }
    return best;
}

/* The voting rule also combines the pairs into classes, so they must all have the same one: that
 * under which their winners do best in sum. */
static void pick_winners(struct plan *plan, const double *accuracies) {
    const size_t stride = plan->grid.points * plan->settings.folds;
    const size_t last_rule = grid_value_at(&plan->grid, OPTION_vote, plan->grid.points - 1);
    double best = -1;
    for (size_t rule = 0; rule <= last_rule; rule++) {
        double sum = 0;
        for (size_t c = 0; c < plan->model->committee_count; c++) {
            const double *own = accuracies + c * stride;
            sum += mean_over_folds(plan, own, best_point(plan, own, rule));
        }
        for (size_t c = 0; sum > best && c < plan->model->committee_count; c++) {
            plan->points[c] = best_point(plan, accuracies + c * stride, rule);
        }
        best = fmax(best, sum);
    }
}

static psbc_status write_table(struct plan *plan, size_t committee, const double *accuracies) {
    const size_t folds = plan->settings.folds;
    json_t *points = json_array();
    for (size_t point = 0; point < plan->grid.points; point++, accuracies += folds) {
        const double mean = mean_over_folds(plan, accuracies, 0);
        double variance = 0;
        for (size_t fold = 0; fold < folds; fold++) {
            variance += (accuracies[fold] - mean) * (accuracies[fold] - mean) / (double)folds;
        }
        struct network_config config;
        const bool resolved = plan_config(plan, committee, point, &config) == PSBC_OK;
        points = json_push(
            points, json_pack("{so sf sf}", "settings",
                              resolved ? point_settings(&plan->grid, &config.settings) : NULL,
                              "accuracy", mean, "deviation", sqrt(variance)));
    }
    json_t *table =
        json_pack("{so so}", "best", json_count(plan->points[committee]), "points", points);
    plan->model->committees[committee].search = table;
    return table ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status run_search(struct plan *plan) {
    const psbc_model *model = plan->model;
    const size_t folds = plan->settings.folds;
    for (size_t k = 0; k < model->class_count; k++) {
        const size_t rows = plan->class_ends[k + 1] - plan->class_ends[k];
        if (rows < folds) {
            return FAIL(PSBC_BAD_DATA,
                        "class '%s' has %zu row%s, fewer than the %zu folds; lower {folds}, or "
                        "leave the class out with {classes}",
                        model->classes[k], rows, rows == 1 ? "" : "s", folds);
        }
    }
    const size_t per_committee = plan->grid.points * folds;
    const size_t count = model->committee_count * per_committee;
    struct search search = {plan, job_width(plan, count), NEW(double, count)};
    if (!search.accuracies) {
        return OUT_OF_MEMORY();
    }
    psbc_status status = trials_run((struct trials){plan, "searching", count, search.width,
                                                    pose_points, score_point, .context = &search});
    pick_winners(plan, search.accuracies);
    for (size_t c = 0; status == PSBC_OK && c < model->committee_count; c++) {
        status = write_table(plan, c, search.accuracies + c * per_committee);
    }
    free(search.accuracies);
    return status;
}
