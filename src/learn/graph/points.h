/* Rows as points of a space with few dimensions. */
#ifndef PSBC_LEARN_GRAPH_POINTS_H
#define PSBC_LEARN_GRAPH_POINTS_H

#include "learn/graph/description.h"
#include "learn/threads/crew.h"

struct points {
    size_t count, width; /* the width is a multiple of PAD */
    float *values;       /* [count][width]; the caller frees it, after a failure too */
};

/* A point for each of the subset's rows. Those OF_CLASSES are centred, and have only the leading
 * principal components of wide descriptions. `network` is as for a describer. */
psbc_status points_of(struct crew crew, struct subset subset, enum likeness likeness,
                      const struct network *network, struct points *points);
/* Copies of those at places[count]. */
psbc_status points_take(struct points source, const uint32_t *places, size_t count,
                        struct points *points);

static inline float *point_at(struct points points, size_t index) {
    return points.values + index * points.width;
}

#endif
