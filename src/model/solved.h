/* What the kinds that are solved for, and take no steps, have in common. */
#ifndef PSBC_MODEL_SOLVED_H
#define PSBC_MODEL_SOLVED_H

#include "model/network.h"

/* The start of their lists of options. */
#define SOLVED_OPTIONS                                                                             \
    {OPTION_layers, "1"}, {OPTION_species, NULL}, {OPTION_ridge, NULL}, {OPTION_epochs, "1"},      \
        {OPTION_batch_size, "1"}, {OPTION_optimizer, "sgd"}, {OPTION_lr, "0"},                     \
        {OPTION_weight_decay, "0"}, {                                                              \
        OPTION_committee, "1"                                                                      \
    }

/* Hooks of struct model_kind. */
bool solved_has_effect(enum option_id id);
const char *solved_why_unused(const struct network_config *config, enum option_id id);

/* Replaces each "auto", with that many species. */
void resolve_solved(struct settings *settings, size_t species);
/* Refuses more layers than one, and species that are not a multiple of `step`. */
psbc_status check_solved(const struct settings *settings, size_t step);
/* As network_ops.prepare(), for tensors that are used as they are. */
void prepare_nothing(struct network *network, bool training);

#endif
