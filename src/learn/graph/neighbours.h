/* Each point's nearest others. Among a few thousand, every pair is measured. More points are cut in
 * half again and again by random planes, and only the pairs within a piece are (Dasgupta and
 * Freund, 2008). A neighbour that one such tree parts from a point, another is likely to keep. */
#ifndef PSBC_LEARN_GRAPH_NEIGHBOURS_H
#define PSBC_LEARN_GRAPH_NEIGHBOURS_H

#include "learn/graph/points.h"

enum { MOST_EXACT_POINTS = 10000 };

struct neighbour {
    uint32_t point;
    float distance; /* squared */
};

struct neighbours {
    size_t count;           /* that each point has: as many as were wanted, or all the others */
    struct neighbour *list; /* [points][count], nearest first; the caller frees it */
};

psbc_status neighbours_find(struct crew crew, struct points points, size_t wanted, size_t trees,
                            struct neighbours *neighbours);

static inline struct neighbour *neighbours_of(struct neighbours neighbours, size_t point) {
    return neighbours.list + point * neighbours.count;
}

/* The distance of a point's last neighbour, which is the scale of the space around it. */
static inline float radius_of(struct neighbours neighbours, size_t point) {
    return neighbours_of(neighbours, point)[neighbours.count - 1].distance;
}

#endif
