/* What "auto" means. docs/mixture.md tells how the rules were chosen. */
#ifndef PSBC_MODEL_DEFAULTS_H
#define PSBC_MODEL_DEFAULTS_H

#include "model/network.h"

/* Settles the blueprint's settings for a problem of `rows` rows. */
psbc_status settle(struct blueprint *blueprint, size_t rows, const psbc_options *options);

#endif
