/* The files of a user's own checkpoint, as the `transformers` package saves them. */
#ifndef PSBC_IO_ENCODERS_CHECKPOINT_FOLDER_H
#define PSBC_IO_ENCODERS_CHECKPOINT_FOLDER_H

#include "psbc.h"

#include <jansson.h>
#include <stdbool.h>

/* Leaves `object` alone if the file is absent and not needed. */
psbc_status folder_read_json(const char *folder, const char *name, bool is_needed, json_t **object);
/* What the head of the model card has under that key; null if it has nothing. */
json_t *folder_card_value(const char *folder, const char *key);
/* Sets the description's `name`, `licence` and `config`, whose model_type must be `type`. `use`
 * names the data in a refusal. */
psbc_status folder_describe(const char *folder, const char *type, const char *use,
                            json_t *description);

/* Consumes `keys`. */
psbc_status description_add(json_t *description, json_t *keys);

#endif
