/* The kind `tokens`. */
#include "model/solved.h"
#include "model/tokens/tokens.h"

enum { SPECIES = 768 };

static psbc_status resolve_tokens(struct network_config *config, size_t rows,
                                  const psbc_options *options) {
    (void)rows;
    (void)options;
    resolve_solved(&config->settings, SPECIES);
    return PSBC_OK;
}

static const struct network_ops *tokens_network(const struct network_config *config) {
    (void)config;
    return &tokens_ops;
}

const struct model_kind tokens_kind = {
    .name = "tokens",
    .options = (const struct kind_option[]){SOLVED_OPTIONS, END_OF_OPTIONS},
    .grid = "species=256,768,2048",
    .has_probabilities = true,
    .takes_tokens = true,
    .network_for = tokens_network,
    .resolve_auto = resolve_tokens,
    .has_effect = solved_has_effect,
    .why_unused = solved_why_unused,
};
