/* Chooses the knots of a numeric column's curve. */
#ifndef PSBC_MODEL_MIXTURE_TABLE_KNOTS_H
#define PSBC_MODEL_MIXTURE_TABLE_KNOTS_H

#include "model/subset.h"

/* Working memory, which serves for one column after another. */
struct knot_room {
    uint32_t *keys, *spare;
    uint32_t *tallies; /* [knots][classes] */
    size_t rows, classes;
};

struct knot_room knot_room_take(struct arena *arena, struct subset subset);
/* What a rough column may have in place of the `usual` knots: one along which the classes' shares
 * jump from each value to the next, as they may along a date. */
size_t most_knots(size_t usual, size_t rows);
/* Returns how many knots there are: at most `usual`, which is 2 or more, unless the column is
 * rough, and 0 if no row has a value. masses[] gets the part of the values that lies at each, and
 * then the part of the rows that has none. */
size_t choose_knots(struct subset subset, size_t feature, size_t usual, struct knot_room *room,
                    float *knots, float *masses);

#endif
