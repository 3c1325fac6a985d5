/* The kind `series`. */
#include "model/defaults.h"
#include "model/series/series.h"

#include <math.h>

enum { MANY_ROWS = 4096 };

/* Solving takes memory with the square of the rows or of the species, whichever is less. */
static size_t groups_for(const struct network_config *config, size_t rows) {
    static const size_t of_one_channel[] = {3, 6, 16};
    static const size_t of_several[] = {6, 12, 16};
    static const size_t of_many_rows[] = {3, 6, 10};
    return (rows > MANY_ROWS             ? of_many_rows
            : config->shape.channels > 1 ? of_several
                                         : of_one_channel)[config->settings.effort];
}

static psbc_status resolve_series(struct network_config *config, size_t rows,
                                  const psbc_options *options) {
    (void)options;
    struct settings *settings = &config->settings;
    default_count(&settings->species, groups_for(config, rows) * GROUP_SPECIES);
    default_count(&settings->epochs, 1);
    settings->optimizer =
        settings->optimizer == OPTIMIZER_AUTO ? OPTIMIZER_SGD : settings->optimizer;
    return PSBC_OK;
}

/* The other options of a model and its training are for equations that take steps. */
static bool has_effect(enum option_id id) {
    static const enum option_id used[] = {
        OPTION_model,        OPTION_eps,   OPTION_species,   OPTION_effort,   OPTION_ridge,
        OPTION_class_weight, OPTION_seed,  OPTION_committee, OPTION_vote,     OPTION_tune,
        OPTION_grid,         OPTION_folds, OPTION_threads,   OPTION_snapshots};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(used); i++) {
        found |= id == used[i];
    }
    return found;
}

static const char *why_unused(const struct network_config *config, enum option_id id) {
    (void)config;
    return has_effect(id) ? NULL : "on {model='series'}, which is solved for and takes no steps";
}

static bool honours(enum option_id id, const char *text) {
    double number = 0;
    (void)option_parse(id, text, &number);
    return id == OPTION_species  ? fmod(number, GROUP_SPECIES) == 0
           : id == OPTION_layers ? number == 1
                                 : has_effect(id);
}

static const struct network_ops *series_network(const struct network_config *config) {
    (void)config;
    return &series_ops;
}

const struct model_kind series_kind = {
    .name = "series",
    .options =
        (const struct kind_option[]){{OPTION_layers, "1"},
                                     {OPTION_eps, "0.35"},
                                     {OPTION_species, NULL},
                                     {OPTION_ridge, NULL},
                                     {OPTION_epochs, "1"},
                                     {OPTION_batch_size, "1"},
                                     {OPTION_optimizer, "sgd"},
                                     {OPTION_lr, "0"},
                                     {OPTION_weight_decay, "0"},
                                     {OPTION_committee, "1"},
                                     /* For programs that continue what was a mixture in 0.1. */
                                     {OPTION_label_smoothing, "0"},
                                     {OPTION_dropout, "0"},
                                     END_OF_OPTIONS},
    .grid = "eps=0.15,0.35,0.7",
    .has_probabilities = true,
    .has_scales = true,
    .takes_any_length = true,
    .made_for = DATA_SERIES,
    .honours = honours,
    .network_for = series_network,
    .resolve_auto = resolve_series,
    .has_effect = has_effect,
    .why_unused = why_unused,
};
