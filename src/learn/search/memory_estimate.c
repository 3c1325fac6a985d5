#include "learn/search/memory_estimate.h"

#include "base/resources.h"
#include "learn/ensemble/committee_fit.h"
#include "learn/search/linear_limits.h"
#include "learn/solve/solver.h"
#include "model/linear_path.h"

#include <math.h>

/* In bytes, as reals, since the products can pass SIZE_MAX. */
struct job_size {
    double networks, weights; /* how many there are, and in each */
    double bytes;
};

/* In bytes too, and all 0 where no linear path is tried. */
struct path_size {
    double kept;    /* in the model */
    double fitting; /* what its fits hold, even while the pilots train */
    double solving; /* the working memory of ridge regression */
};

static size_t count_pilots(const struct plan *plan) {
    const struct network_config given = model_config(plan->model, &plan->settings);
    const struct model_kind *kind = plan->model->kind;
    struct decay_pilots pilots;
    return !plan->start && kind->decay_pilots &&
                   kind->decay_pilots(&given, plan->model->rows, &pilots)
               ? pilots.count
               : 0;
}

static bool gets_linear_path(const struct plan *plan, const struct network_config *config) {
    const struct settings *settings = &config->settings;
    return plan->start ? plan->start->committees->linear.network != NULL
                       : network_ops_for(config)->takes_linear_path && count_pilots(plan) > 0 &&
                             settings->vote != VOTE_BOOST && settings->validation == 0 &&
                             linear_path_is_worth_trying(config, plan->model->rows);
}

/* Each pilot has a path, and a residual for each class of each row. One more path is the sibling,
 * or the one that is continued. */
static psbc_status estimate_path(const struct plan *plan, const struct network *beside,
                                 struct path_size *size) {
    *size = (struct path_size){0};
    if (!gets_linear_path(plan, &beside->config)) {
        return PSBC_OK;
    }
    const size_t fits = size_max(count_pilots(plan), 1);
    const struct fit fit = {.problem.classes = beside->config.classes,
                            .subset = {plan->data, NULL, plan->model->rows},
                            .config = linear_path_config(beside),
                            .threads = plan_threads_of_a_fit(plan, fits)};
    struct network *path = NULL;
    size_t bytes = 0;
    TRY(network_outline(&fit.config, &bytes, &path));
    const double residuals = (double)plan->data->rows * (double)fit.config.classes * sizeof(float);
    size->kept = (double)bytes;
    size->fitting = (double)fits * (size->kept + residuals);
    if (!plan->start && ridge_is_worth_trying(&beside->config, plan->model->rows)) {
        size->solving = (double)solver_bytes(&fit, path) *
                        (double)size_min(thread_count(plan->settings.threads), fits);
    }
    network_free(path);
    return PSBC_OK;
}

/* At its peak a job holds the rows and every network, and either the working memory of the fits
 * that run at once or the bytes of the model file. */
static psbc_status estimate(const struct plan *plan, struct network_config config,
                            struct job_size *size) {
    const psbc_data *data = plan->data;
    const struct network_ops *ops = network_ops_for(&config);
    if (plan->start) {
        config.sizes = committee_config(plan->start->committees)->sizes;
    } else if (ops->most_sizes) {
        config.sizes = ops->most_sizes(&config, data);
    }
    struct network *network = NULL;
    size_t network_bytes = 0;
    TRY(network_outline(&config, &network_bytes, &network));
    const size_t committees = plan->model->committee_count;
    const size_t jobs = committees * size_max(committee_parts(&config.settings),
                                              plan->grid.points * plan->settings.folds);
    const size_t threads = thread_count(plan->settings.threads);
    const struct fit fit = {.problem.classes = config.classes,
                            .subset = {data, NULL, plan->model->rows},
                            .config = config,
                            .threads = plan_threads_of_a_fit(plan, jobs)};
    const size_t fit_bytes = (is_solved(&config) ? solver_bytes : trainer_bytes)(&fit, network);
    const double working = (double)fit_bytes * (double)size_min(threads, jobs);
    const double snapshots = config.settings.snapshots
                                 ? (double)config.settings.epochs * (double)network->weight_count
                                 : 0;
    const double history = (double)config.settings.epochs * HISTORY_COLUMNS;
    size->networks = (double)committees * (double)config.settings.committee;
    size->weights = (double)network->weight_count;
    const double stored = size->networks * (double)network->value_count * sizeof(float);
    /* The best pilots so far are kept while the next ones train, beside the plan's sibling. */
    const double pilots = count_pilots(plan) > 0 ? (double)count_pilots(plan) + 1 : 0;
    struct path_size path;
    const psbc_status status = estimate_path(plan, network, &path);
    size->bytes = (double)data_bytes(data) + pilots * (double)network_bytes + path.kept +
                  size->networks * ((double)network_bytes * (plan->start ? 2 : 1) +
                                    (snapshots + history) * sizeof(float)) +
                  fmax(fmax(working, path.solving) + path.fitting, stored + path.kept);
    network_free(network);
    return status;
}

psbc_status check_job_memory(const struct plan *plan) {
    const size_t limit = memory_limit();
    for (size_t point = 0; point < size_max(plan->grid.points, 1); point++) {
        struct network_config config;
        struct job_size size;
        TRY(plan_config(plan, 0, point, &config));
        TRY(estimate(plan, config, &size));
        if (size.bytes > (double)limit) {
            return FAIL(PSBC_NO_MEMORY,
                        "training %.0f network%s of %.0f weights would take about %.0f MB of "
                        "memory, and the limit "
                        "is %zu MB; make the model smaller, or lower {committee} or {threads}",
                        size.networks, size.networks == 1 ? "" : "s", size.weights,
                        ceil(size.bytes / MEGABYTE), limit / MEGABYTE);
        }
    }
    return PSBC_OK;
}
