#include "learn/search/plan.h"

#include "model/defaults.h"

#include <stdlib.h>
#include <string.h>

struct random plan_stream(size_t seed, size_t committee, enum purpose purpose) {
    return random_branch(random_branch((struct random){seed}, committee), purpose);
}

static bool counts(const psbc_data *data, size_t row) {
    return !data->weights || data->weights[row] > 0;
}

psbc_status plan_index(struct plan *plan) {
    const psbc_data *data = plan->data;
    const psbc_model *model = plan->model;
    TRY(model_labels(model, data, &plan->labels));
    plan->rows = NEW(uint32_t, data->rows);
    plan->class_ends = NEW(size_t, model->class_count + 2);
    plan->points = NEW(size_t, model->committee_count);
    if (!plan->rows || !plan->class_ends || !plan->points) {
        return OUT_OF_MEMORY();
    }
    /* A counting sort: next[k] starts as class k's first place and ends as its end. */
    size_t *next = plan->class_ends + 1;
    for (size_t row = 0; row < data->rows; row++) {
        next[plan->labels[row] + 1] += counts(data, row);
    }
    for (size_t k = 0; k < model->class_count; k++) {
        if (next[k + 1] == 0 && !plan->start) {
            return FAIL(PSBC_BAD_DATA, "class '%s' has no rows", model->classes[k]);
        }
        next[k + 1] += next[k];
    }
    for (uint32_t row = 0; row < data->rows; row++) {
        if (counts(data, row)) {
            plan->rows[next[plan->labels[row]]++] = row;
        }
    }
    return PSBC_OK;
}

/* Counts a committee's rows, and copies them unless `rows` is NULL. */
static size_t rows_of(const struct plan *plan, const struct problem *problem, uint32_t *rows) {
    size_t count = 0;
    for (size_t target = 0; target < problem->classes; target++) {
        const size_t *ends = plan->class_ends + class_of(problem, target);
        if (rows) {
            memcpy(rows + count, plan->rows + ends[0], (ends[1] - ends[0]) * sizeof *rows);
        }
        count += ends[1] - ends[0];
    }
    return count;
}

/* The earlier settings hold unless the options change them, which they may not for the model's. */
static psbc_status inherit(const struct plan *plan, size_t committee, struct settings *settings) {
    *settings = committee_config(&plan->start->committees[committee])->settings;
    settings->snapshots = plan->settings.snapshots;
    const char *class_weight = plan->start->committees[committee].class_weight;
    settings->class_weight = class_weight ? class_weight : "";
    if (settings->validation == 0 && settings->patience == 0 && plan->settings.validation > 0) {
        settings->patience = AUTO; /* rows that are newly held out turn early stopping on */
    }
    if (options_given(plan->options, OPTION_effort)) {
        settings->epochs = AUTO; /* the size is settled, so the effort can only set the length */
    }
    const char *rate = options_given(plan->options, OPTION_lr);
    if (rate && strcmp(rate, "auto") != 0) {
        settings->lr_u = plan->settings.lr_u;
        settings->lr_p = plan->settings.lr_p;
        settings->lr_diffusion = plan->settings.lr_diffusion;
    }
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        const char *text = options_given(plan->options, id);
        if (!text || strcmp(text, "auto") == 0) {
            continue;
        }
        const struct settings before = *settings;
        TRY(settings_set(settings, id, text));
        if ((option_table[id].group == GROUP_MODEL || id == OPTION_committee) &&
            !settings_agree(&before, settings, id)) {
            return FAIL(PSBC_BAD_USAGE, "%s cannot change when training continues from a model",
                        option_name(id).text);
        }
    }
    return PSBC_OK;
}

static struct problem problem_of(const struct plan *plan, size_t committee) {
    return model_problem(plan->model, committee, plan->labels, plan->data->weights);
}

psbc_status plan_config(const struct plan *plan, size_t committee, size_t point,
                        struct network_config *config) {
    const struct problem problem = problem_of(plan, committee);
    *config = model_config(plan->model, &plan->settings);
    TRY(plan->start ? inherit(plan, committee, &config->settings)
                    : grid_apply(&plan->grid, point, &config->settings));
    if (plan->decay > 0) {
        config->settings.weight_decay = plan->decay;
    }
    return resolve_auto(config, rows_of(plan, &problem, NULL), plan->options);
}

psbc_status plan_fit(struct plan *plan, size_t committee, size_t point, struct fit *fit,
                     uint32_t **rows) {
    *rows = NULL;
    *fit = (struct fit){problem_of(plan, committee),
                        .options = plan->options,
                        .start = plan->start ? plan->start->committees[committee].members : NULL,
                        .sibling = plan->sibling,
                        .threads = plan->fit_threads,
                        .progress = &plan->progress,
                        .progress_fraction = 1};
    TRY(plan_config(plan, committee, point, &fit->config));
    fit->random = fit->row_random =
        plan_stream(fit->config.settings.seed, committee, FOR_FINAL_FIT);
    *rows = NEW(uint32_t, rows_of(plan, &fit->problem, NULL));
    if (!*rows) {
        return OUT_OF_MEMORY();
    }
    fit->subset = (struct subset){plan->data, *rows, rows_of(plan, &fit->problem, *rows)};
    return PSBC_OK;
}

size_t plan_threads_of_a_fit(const struct plan *plan, size_t jobs) {
    return divide_up(thread_count(plan->settings.threads), jobs);
}

psbc_status plan_run(struct plan *plan, const char *stage, size_t jobs, double total, job_fn job,
                     void *context) {
    plan->fit_threads = plan_threads_of_a_fit(plan, jobs);
    progress_begin(&plan->progress, plan->options, stage, total);
    TRY(progress_add(&plan->progress, 0));
    TRY(run_jobs(jobs, thread_count(plan->settings.threads), job, context, &plan->progress));
    return options_progress(plan->options, stage, 1);
}

void plan_clear(struct plan *plan) {
    free(plan->grid.text);
    network_free(plan->sibling);
    free(plan->view.storage);
    free(plan->groups);
    free(plan->points);
    free(plan->labels);
    free(plan->rows);
    free(plan->class_ends);
}
