/* What "auto" means. docs/mixture.md tells how the rules were chosen. */
#ifndef PSBC_MODEL_DEFAULTS_H
#define PSBC_MODEL_DEFAULTS_H

#include "model/network.h"

/* Resolves the config's settings for a problem of `rows` rows. */
psbc_status resolve_auto(struct network_config *config, size_t rows, const psbc_options *options);

#endif
