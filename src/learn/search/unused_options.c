#include "learn/search/unused_options.h"

#include <string.h>

static bool is_given(const struct plan *plan, enum option_id id) {
    const char *text = options_given(plan->options, id);
    return text && strcmp(text, "auto") != 0 &&
           !(kind_ignores(plan->model->kind, id) && option_asks_nothing(id, text));
}

static bool is_chosen(const struct plan *plan, enum option_id id) {
    return is_given(plan, id) || grid_varies(&plan->grid, id);
}

static const char *kinds_reason(const struct network_config *config, enum option_id id) {
    return config->settings.kind->why_unused ? config->settings.kind->why_unused(config, id) : NULL;
}

/* Option lr only stands in for the three rates that are not chosen apart. */
static bool every_rate_is_chosen(const struct plan *plan, const struct network_config *config) {
    static const enum option_id rates[] = {OPTION_lr_u, OPTION_lr_p, OPTION_lr_diffusion};
    bool all = true;
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        all &= is_chosen(plan, rates[i]) || kinds_reason(config, rates[i]);
    }
    return all;
}

static const char *why_unused(const struct plan *plan, const struct network_config *config,
                              enum option_id id) {
    const struct settings *settings = &config->settings;
    const char *reason = kinds_reason(config, id);
    if (reason) {
        return reason;
    }
    switch (id) {
    case OPTION_lr:
        return every_rate_is_chosen(plan, config) ? "where {lr_u} and {lr_p} are given or searched"
                                                  : NULL;
    case OPTION_lr_decay:
    case OPTION_decay_every:
    case OPTION_decay_unit:
        return settings->schedule != SCHEDULE_EXPONENTIAL ? "without {schedule='exponential'}"
                                                          : NULL;
    case OPTION_search_epochs:
        if (grid_varies(&plan->grid, OPTION_epochs)) {
            return "where {grid} lists the epochs";
        }
        /* fall through */
    case OPTION_folds:
        return plan->grid.points == 0 ? "without {tune} or {grid}" : NULL;
    case OPTION_graph_steps:
        return "without unlabelled rows";
    case OPTION_effort:
        return network_ops_for(config)->follows_effort
                   ? NULL
                   : "except on series, and on a mixture with stages or an embedding";
    case OPTION_vote:
        return settings->committee == 1 && plan->model->class_count == 2
                   ? "with one network; see {committee}"
                   : NULL;
    default:
        return NULL;
    }
}

psbc_status notice_unused_options(const struct plan *plan) {
    const char *reasons[SETTING_TOTAL] = {NULL};
    bool used[SETTING_TOTAL] = {false};
    /* The committees of a model that is continued may each have their own settings. */
    const size_t cases =
        plan->start ? plan->model->committee_count : size_max(plan->grid.points, 1);
    for (size_t i = 0; i < cases; i++) {
        struct network_config config;
        TRY(plan_config(plan, plan->start ? i : 0, i, &config));
        for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
            reasons[id] = why_unused(plan, &config, id);
            used[id] |= !reasons[id];
        }
    }
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        const bool in_own_grid = *plan->settings.grid && grid_varies(&plan->grid, id);
        if (in_own_grid && is_given(plan, id)) {
            options_notice(plan->options, "%s has no effect, as {grid} lists its values",
                           option_name(id).text);
        }
        if (!used[id] && (is_given(plan, id) || in_own_grid)) {
            options_notice(plan->options, "%s has no effect %s", option_name(id).text,
                           phrase_spelled(reasons[id]).text);
        }
    }
    return PSBC_OK;
}
