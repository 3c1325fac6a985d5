/* Stratified k-fold grid search, for each committee by itself. Every fit sees only its fold's
 * training rows, so scaling and bases are fitted there too. A fold's fits all take its rows in the
 * same order, so neighbouring points can share their minibatches. */
#include "learn/search/search.h"

#include "base/json.h"
#include "learn/ensemble/committee_fit.h"
#include "learn/ensemble/vote.h"
#include "learn/train/shared_batches.h"

#include <math.h>
#include <stdlib.h>

struct trials {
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
                         struct split split, struct fit *fit) {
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
    fit->subset = split.kept;
    if (settings->patience > 0 && settings->validation == 0) {
        fit->validation = split.held; /* as in the published search */
    }
}

/* Leaves the accuracy of a point that diverges at 0: it loses, but does not end the search. */
static psbc_status score_trial(const struct committee *committee, const struct problem *problem,
                               struct subset held, double *accuracy) {
    double error = 1;
    const psbc_status status = committee_error(committee, problem, held, NULL, &error);
    *accuracy = status == PSBC_OK ? 1 - error : 0;
    return status == PSBC_DIVERGED ? PSBC_OK : status;
}

/* accuracies[i * stride] is for fits[i]. */
static psbc_status try_together(const struct fit *fits, size_t count, struct subset held,
                                double *accuracies, size_t stride) {
    struct committee committees[MAX_SHARED_FITS] = {0};
    bool diverged[MAX_SHARED_FITS] = {0};
    psbc_status status = committees_fit(committees, fits, count, diverged);
    for (size_t i = 0; i < count; i++) {
        if (status == PSBC_OK && !diverged[i]) {
            status = score_trial(&committees[i], &fits[i].problem, held, accuracies + i * stride);
        }
        committee_clear(&committees[i]);
    }
    return status;
}

static psbc_status try_points(const struct trials *trials, size_t committee, size_t point,
                              size_t fold, const struct fit *first, struct split split) {
    const struct plan *plan = trials->plan;
    const size_t folds = plan->settings.folds;
    struct fit fits[MAX_SHARED_FITS];
    for (size_t i = 0; i < trials->width; i++) {
        fits[i] = *first;
        TRY(plan_config(plan, committee, point + i, &fits[i].config));
        fit_for_fold(plan, committee, point + i, fold, split, &fits[i]);
    }
    const size_t together = can_share_batches(&first->config) ? trials->width : 1;
    for (size_t i = 0; i < trials->width; i += together) {
        const size_t trial = (committee * plan->grid.points + point + i) * folds + fold;
        TRY(try_together(fits + i, together, split.held, trials->accuracies + trial, folds));
    }
    return PSBC_OK;
}

static psbc_status run_job(void *context, size_t job, size_t worker) {
    (void)worker;
    const struct trials *trials = context;
    struct plan *plan = trials->plan;
    const size_t folds = plan->settings.folds;
    const size_t fold = job % folds;
    const size_t point = job / folds * trials->width % plan->grid.points;
    const size_t committee = job / folds * trials->width / plan->grid.points;
    struct fit fit;
    struct split split = {0};
    uint32_t *rows = NULL;
    psbc_status status = plan_fit(plan, committee, point, &fit, &rows);
    if (status == PSBC_OK) {
        status =
            split_fold(&fit.problem, fit.subset,
                       plan_stream(plan->settings.seed, committee, FOR_FOLDS), folds, fold, &split);
    }
    status = status ? status : try_points(trials, committee, point, fold, &fit, split);
    free(split.rows);
    free(rows);
    return status;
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

psbc_status search(struct plan *plan) {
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
    struct trials trials = {plan, job_width(plan, count), NEW(double, count)};
    if (!trials.accuracies) {
        return OUT_OF_MEMORY();
    }
    psbc_status status =
        plan_run(plan, "searching", count / trials.width, (double)count, run_job, &trials);
    pick_winners(plan, trials.accuracies);
    for (size_t c = 0; status == PSBC_OK && c < model->committee_count; c++) {
        status = write_table(plan, c, trials.accuracies + c * per_committee);
    }
    free(trials.accuracies);
    return status;
}
