/* The kind `series`. */
#include "model/series/series.h"
#include "model/solved.h"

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
    resolve_solved(&config->settings, groups_for(config, rows) * GROUP_SPECIES);
    return PSBC_OK;
}

static bool honours(enum option_id id, const char *text) {
    double number = 0;
    (void)option_parse(id, text, &number);
    return id == OPTION_species  ? fmod(number, GROUP_SPECIES) == 0
           : id == OPTION_layers ? number == 1
                                 : solved_has_effect(id);
}

static const struct network_ops *series_network(const struct network_config *config) {
    (void)config;
    return &series_ops;
}

const struct model_kind series_kind = {
    .name = "series",
    .options =
        (const struct kind_option[]){SOLVED_OPTIONS,
                                     {OPTION_eps, "0.35"},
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
    .has_effect = solved_has_effect,
    .why_unused = solved_why_unused,
};
