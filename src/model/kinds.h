/* The list of the kinds of model. */
#ifndef PSBC_MODEL_KINDS_H
#define PSBC_MODEL_KINDS_H

#include "model/settings.h"

/* In the order of option `model`'s choices; NULL past the last. */
const struct model_kind *model_kind_at(size_t index);

/* A kind's defaults. `name` may be NULL for the default kind. */
psbc_status settings_of_kind(const char *name, struct settings *settings);
/* The reverse of settings_to_json(). */
psbc_status settings_from_json(json_t *object, struct settings *settings);

#endif
