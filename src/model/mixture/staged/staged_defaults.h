/* What "auto" means for a mixture with stages. docs/models.md gives the reasons. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_STAGED_DEFAULTS_H
#define PSBC_MODEL_MIXTURE_STAGED_STAGED_DEFAULTS_H

#include "model/network.h"

psbc_status resolve_staged_mixture(struct network_config *config, size_t rows);
/* The kind's pilot_for(). */
size_t staged_augmentation_pilot(const struct network_config *config, size_t rows,
                                 struct network_config *pilot);
/* As model_kind.decay_pilots(), for pilots that give few images their closing figure. */
bool staged_judging_pilots(const struct network_config *config, size_t rows,
                           struct decay_pilots *pilots);

#endif
