/* Tells the user of options that were given or searched and can have no effect. */
#ifndef PSBC_LEARN_SEARCH_UNUSED_OPTIONS_H
#define PSBC_LEARN_SEARCH_UNUSED_OPTIONS_H

#include "learn/search/plan.h"

psbc_status notice_unused_options(const struct plan *plan);

#endif
