/* What "auto" means: the rules that all kinds of model share, and helpers for their own. */
#ifndef PSBC_MODEL_DEFAULTS_H
#define PSBC_MODEL_DEFAULTS_H

#include "model/network.h"

#include <math.h>

/* Replaces every "auto" in the settings, for a problem of `rows` rows. */
psbc_status resolve_auto(struct network_config *config, size_t rows, const psbc_options *options);

/* Enough epochs for `steps` steps, within bounds, so that a small set still gets its steps. */
size_t epochs_for(const struct settings *settings, size_t rows, size_t steps, size_t fewest,
                  size_t most);

/* A weight decay that falls with the square root of the rows, rounded so that it reads well. */
double decay_by_rows(size_t rows, double scale, double most);

/* Each sets a setting that is still "auto". */
static inline void default_flag(int *setting, bool value) {
    *setting = *setting == FLAG_AUTO ? value : *setting;
}

static inline void default_count(size_t *setting, size_t value) {
    *setting = *setting == AUTO ? value : *setting;
}

static inline void default_real(double *setting, double value) {
    *setting = isnan(*setting) ? value : *setting;
}

#endif
