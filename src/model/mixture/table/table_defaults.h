/* What "auto" means for a mixture on a table. docs/models.md gives the reasons. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_TABLE_DEFAULTS_H
#define PSBC_MODEL_MIXTURE_TABLE_TABLE_DEFAULTS_H

#include "model/network.h"

static inline bool has_embedding(const struct network_config *config) {
    return config->shape.type == DATA_TABLE && config->settings.embedding > 0;
}

void resolve_table_mixture(struct network_config *config, size_t rows);
/* As model_kind.decay_pilots. */
bool table_decay_pilots(const struct network_config *config, size_t rows,
                        struct decay_pilots *pilots);

#endif
