/* The list of the kinds of model. */
#ifndef PSBC_MODEL_KINDS_H
#define PSBC_MODEL_KINDS_H

#include "model/settings.h"

/* In the order of option `model`'s choices; NULL past the last. */
const struct model_kind *model_kind_at(size_t index);

/* The defaults of the kind of model that the options name, or that suits rows of that shape, and
 * then the options, which may be NULL. */
psbc_status settings_from_options(const psbc_options *options, struct shape shape,
                                  struct settings *settings);
/* The reverse of settings_to_json(). */
psbc_status settings_from_json(json_t *object, struct settings *settings);

#endif
