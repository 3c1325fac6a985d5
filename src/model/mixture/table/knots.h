/* Chooses the knots of a numeric column's curve. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_KNOTS_H
#define PSBC_MODEL_MIXTURE_TABLE_KNOTS_H

#include "model/subset.h"

/* Working memory, which serves for one column after another. */
struct knot_room {
    uint32_t *keys, *spare;
    size_t rows;
};

struct knot_room knot_room_take(struct arena *arena, size_t rows);
/* Returns how many knots there are: at most `most`, which is 2 or more, and 0 if no row has a
 * value. masses[] gets the part of the values that lies at each, and then the part of the rows that
 * has none. */
size_t choose_knots(struct subset subset, size_t feature, size_t most, struct knot_room *room,
                    float *knots, float *masses);

#endif
