/* Which kind of model some rows get. */
#ifndef PSBC_LEARN_SEARCH_KIND_CHOICE_H
#define PSBC_LEARN_SEARCH_KIND_CHOICE_H

#include "model/settings.h"

/* The defaults of the kind that the options name, or else that is made for rows of that shape, and
 * then the options, which may be NULL. If they ask for something which that kind cannot do, the
 * rows get the default kind, with a notice: they did in release 0.1, and calls written for it still
 * work. */
psbc_status choose_settings(const psbc_options *options, struct shape shape, psbc_type type,
                            struct settings *settings);
/* Refuses encoded rows for a kind that takes none, and the reverse. */
psbc_status check_encoding(const struct model_kind *kind, psbc_type type);

#endif
