/* The points of a grid search. The last option varies fastest. */
#ifndef PSBC_LEARN_SEARCH_GRID_H
#define PSBC_LEARN_SEARCH_GRID_H

#include "model/network.h"

struct grid_axis {
    enum option_id option;
    const char *values; /* `count` strings, one after another */
    size_t count;
};

struct search_grid {
    char *text; /* the caller frees it, even after a failure */
    struct grid_axis axes[SETTING_TOTAL];
    size_t axis_count, points;
};

/* From option `grid`, or else the model's own grid without the options that the user has fixed. */
psbc_status grid_parse(const struct network_config *config, const psbc_options *options,
                       struct search_grid *grid);
psbc_status grid_apply(const struct search_grid *grid, size_t point, struct settings *settings);
/* Which of the option's values a point has, counted from 0; 0 if the grid does not vary it. */
size_t grid_value_at(const struct search_grid *grid, enum option_id option, size_t point);
bool grid_varies(const struct search_grid *grid, enum option_id option);

#endif
