#include "model/solved.h"

#include "model/defaults.h"

/* The other options of a model and its training are for equations that take steps. */
bool solved_has_effect(enum option_id id) {
    static const enum option_id used[] = {
        OPTION_model,        OPTION_eps,   OPTION_species,   OPTION_effort,    OPTION_ridge,
        OPTION_class_weight, OPTION_seed,  OPTION_committee, OPTION_vote,      OPTION_tune,
        OPTION_grid,         OPTION_folds, OPTION_threads,   OPTION_snapshots, OPTION_graph_steps};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(used); i++) {
        found |= id == used[i];
    }
    return found;
}

const char *solved_why_unused(const struct network_config *config, enum option_id id) {
    return solved_has_effect(id) ? NULL
           : config->settings.kind->takes_tokens
               ? "with {pretrained}, whose model is solved for and takes no steps"
               : "on {model='series'}, which is solved for and takes no steps";
}

void resolve_solved(struct settings *settings, size_t species) {
    default_count(&settings->species, species);
    default_count(&settings->epochs, 1);
    settings->optimizer =
        settings->optimizer == OPTIMIZER_AUTO ? OPTIMIZER_SGD : settings->optimizer;
}

psbc_status check_solved(const struct settings *settings, size_t step) {
    if (settings->layers != 1) {
        return FAIL(PSBC_BAD_USAGE, "{model='%s'} has one layer, so {layers} cannot be %zu",
                    settings->kind->name, settings->layers);
    }
    if (settings->species % step != 0) {
        return FAIL(PSBC_BAD_USAGE, "with {model='%s'}, {species} takes a multiple of %zu, not %zu",
                    settings->kind->name, step, settings->species);
    }
    return PSBC_OK;
}

void prepare_nothing(struct network *network, bool training) {
    (void)network;
    (void)training;
}
