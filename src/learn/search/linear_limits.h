/* Which tables a linear path is tried on, and how. */
#ifndef PSBC_LEARN_SEARCH_LINEAR_LIMITS_H
#define PSBC_LEARN_SEARCH_LINEAR_LIMITS_H

#include "model/network.h"

#include <math.h>

/* `beside` is the config of the networks, with its fitted sizes. */
static inline bool linear_path_is_worth_trying(const struct network_config *beside, size_t rows) {
    enum {
        MOST_ROWS_A_FEATURE = 200, /* with more, the networks learn all that a linear path could */
        MOST_VALUES = 1 << 27      /* for the classes of all the features, or of all the rows */
    };
    const double share = beside->settings.linear;
    const bool is_promising =
        beside->sizes.bags > 0 || rows <= MOST_ROWS_A_FEATURE * beside->features;
    return (isnan(share) ? is_promising : share > 0) &&
           size_max(beside->features, rows) * beside->classes <= MOST_VALUES;
}

static inline bool ridge_is_worth_trying(const struct network_config *beside, size_t rows) {
    enum { MOST_UNKNOWNS = 4096 };
    return beside->sizes.bags == 0 && size_min(beside->features, rows) <= MOST_UNKNOWNS;
}

#endif
