#include "learn/search/run.h"

#include "data/survey.h"
#include "learn/ensemble/committee_fit.h"
#include "learn/groups/groups.h"
#include "learn/search/augmentation.h"
#include "learn/search/decay.h"
#include "learn/search/glitches.h"
#include "learn/search/kind_choice.h"
#include "learn/search/leaks.h"
#include "learn/search/linear_trials.h"
#include "learn/search/memory_estimate.h"
#include "learn/search/search.h"
#include "learn/search/unused_options.h"
#include "learn/train/class_weights.h"

#include <stdlib.h>

/* Job j is part j mod `parts` of committee j / `parts`. */
struct final_fits {
    struct plan *plan;
    size_t parts, straight_parts;
};

static psbc_status fit_part(void *context, size_t job, size_t worker) {
    (void)worker;
    const struct final_fits *fits = context;
    const size_t committee = job / fits->parts;
    const size_t part = job % fits->parts;
    struct fit fit;
    uint32_t *rows = NULL;
    psbc_status status =
        plan_fit(fits->plan, committee, fits->plan->points[committee], &fit, &rows);
    if (part + fits->straight_parts >= fits->parts) {
        straighten(&fit);
    }
    if (status == PSBC_OK && part < committee_parts(&fit.config.settings)) {
        status = committee_fit_part(&fits->plan->model->committees[committee], &fit, part);
    }
    free(rows);
    return status;
}

/* If pilots are left, they become the members of the only committee. */
static psbc_status fit_committees(struct plan *plan, struct decay_result *piloted) {
    struct committee *pilots = &piloted->best.pilots;
    psbc_model *model = plan->model;
    struct final_fits fits = {plan, 1, piloted->straight_members};
    for (size_t c = 0; c < model->committee_count; c++) {
        struct network_config config;
        TRY(plan_config(plan, c, plan->points[c], &config));
        TRY(committee_keep_class_weight(&model->committees[c], config.settings.class_weight));
        if (pilots->count > 0) {
            model->committees[c].members = pilots->members;
            model->committees[c].count = pilots->count;
            *pilots = (struct committee){0};
            return PSBC_OK;
        }
        TRY(committee_allocate(&model->committees[c], config.settings.committee));
        fits.parts = size_max(fits.parts, committee_parts(&config.settings));
    }
    return plan_run(plan, "training", model->committee_count * fits.parts,
                    (double)model->committee_count, fit_part, &fits);
}

static psbc_status begin_model(struct plan *plan) {
    const psbc_data *data = plan->data;
    const psbc_model *start = plan->start;
    if (!start) {
        TRY(choose_settings(plan->options, data->schema->shape, data->type, &plan->settings));
        return model_new(plan->settings.kind, data->schema, (const char *const *)data->classes,
                         data->class_count, &plan->model);
    }
    settings_defaults(start->kind, &plan->settings);
    TRY(settings_apply(&plan->settings, plan->options));
    if (plan->settings.tune || *plan->settings.grid) {
        return FAIL(PSBC_BAD_USAGE, "{tune} and {grid} cannot continue from a model");
    }
    TRY(data_check_match(start->schema, data));
    TRY(check_encoding(start->kind, data->type));
    TRY(model_new(start->kind, start->schema, (const char *const *)start->classes,
                  start->class_count, &plan->model));
    return schema_add_spellings(plan->model->schema, data->schema);
}

/* Weights of 0 and 1 only choose rows. */
static bool has_real_weights(const psbc_data *data) {
    bool found = false;
    for (size_t row = 0; data->weights && !found && row < data->rows; row++) {
        found = data->weights[row] != 0 && data->weights[row] != 1;
    }
    return found;
}

static psbc_status expand_rows(struct plan *plan) {
    const bool is_packed = plan->data->type == PSBC_SPARSE || plan->data->type == ROWS_RAGGED;
    const size_t points = is_packed ? size_max(plan->grid.points, 1) : 0;
    for (size_t point = 0; point < points; point++) {
        struct network_config config;
        TRY(plan_config(plan, 0, point, &config));
        if (needs_expanding(network_ops_for(&config), plan->data->type)) {
            const psbc_data packed = plan->view;
            const psbc_status status = data_expand(&packed, &plan->view);
            free(packed.storage);
            return status;
        }
    }
    return PSBC_OK;
}

/* From here on the plan sees the rows as the networks will. */
static psbc_status prepare_rows(struct plan *plan) {
    psbc_model *model = plan->model;
    plan->view = *plan->data;
    plan->view.storage = NULL;
    plan->data = &plan->view;
    const struct subset subset = {plan->data, plan->rows, model->rows};
    const bool will_be_split =
        !model->kind->pairwise || plan->grid.points > 0 || plan->settings.validation > 0;
    TRY(groups_complete(&plan->view, plan->options, will_be_split, &plan->groups));
    TRY(groups_count(subset, &model->groups));
    void *tamed = NULL;
    TRY(tame_glitches(subset, model->schema->shape, plan->options, &tamed));
    if (tamed) {
        plan->view.values = plan->view.storage = tamed;
    }
    TRY(survey_new(model->schema, plan->data, plan->rows, model->rows,
                   plan->start ? plan->start->survey : NULL, plan->options, &model->survey));
    return expand_rows(plan);
}

static psbc_status run_training(struct plan *plan) {
    TRY(begin_model(plan));
    TRY(plan_index(plan));
    plan->model->rows = plan->class_ends[plan->model->class_count];
    plan->model->weighted_rows = has_real_weights(plan->data);
    if (plan->start && plan->start->weighted_rows && !plan->data->weights) {
        options_notice(plan->options,
                       "the model was trained on weighted rows, and these rows have no weights");
    }
    plan->model->sketch = plan->start ? plan->start->sketch : (struct sketch){0};
    TRY(sketch_add(&plan->model->sketch, plan->data, plan->rows, plan->model->rows));
    const bool searches = plan->settings.tune || *plan->settings.grid;
    const struct network_config config = model_config(plan->model, &plan->settings);
    TRY(searches ? grid_parse(&config, plan->options, &plan->grid) : PSBC_OK);
    data_notice_counters(plan->data, plan->options);
    TRY(prepare_rows(plan));
    TRY(notice_leaks((struct subset){plan->data, plan->rows, plan->model->rows}, plan->options));
    TRY(notice_unused_options(plan));
    TRY(check_job_memory(plan));
    TRY(choose_augmentation(plan));
    TRY(searches ? run_search(plan) : PSBC_OK);
    struct decay_result piloted = {0};
    psbc_status status = choose_decay(plan, &piloted);
    status = status ? status : fit_committees(plan, &piloted);
    if (status == PSBC_OK) {
        calibrate_by_pilots(&piloted, plan->model->committees);
    }
    round_clear(&piloted.best);
    TRY(status);
    struct member *path = &plan->model->committees->linear;
    TRY(plan->start ? continue_linear_path(plan, path) : PSBC_OK);
    if (plan->settings.linear > 0 && (plan->start || !path->network)) {
        options_notice(
            plan->options,
            "{linear} has no effect, as only a new table model that pilots calibrate can "
            "be given a linear path");
    }
    return PSBC_OK;
}

psbc_status train_on_labels(const psbc_data *data, const psbc_options *options,
                            const psbc_model *start, psbc_model **model) {
    struct weighed weighed;
    struct plan plan = {.data = &weighed.data, .options = &weighed.options, .start = start};
    psbc_status status = leave_out_weightless(data, options, start ? start->classes : NULL,
                                              start ? start->class_count : 0, &weighed);
    status = status ? status : run_training(&plan);
    status = status ? status : mapping_check(data->mapping);
    plan_clear(&plan);
    free(weighed.memory);
    *model = plan.model;
    return model_keep_if_ok(status, model);
}
