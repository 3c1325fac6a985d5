/* Points joined to their nearest neighbours, and diffusion along those edges. */
#ifndef PSBC_LEARN_GRAPH_GRAPH_H
#define PSBC_LEARN_GRAPH_GRAPH_H

#include "learn/graph/neighbours.h"

struct edge {
    uint32_t point;
    float share; /* its weight over the degree, which is the sum of a point's weights */
};

struct graph {
    struct crew crew;
    struct points points;
    struct neighbours neighbours;
    size_t *starts; /* [points + 1] places in `edges` */
    struct edge *edges;
    float *degrees;
};

/* Of a subset with two rows or more. Clear it after a failure too. */
psbc_status graph_build(struct crew crew, struct subset subset, const struct network *network,
                        struct graph *graph);
void graph_clear(struct graph *graph);

/* next = (1 - rate) anchor + rate (the neighbours' weighted mean of the field). Each array is
 * [points][classes], `next` starts finite, and the anchor may be the field. A mean of values in [0,
 * 1] stays there. */
psbc_status graph_diffuse(const struct graph *graph, size_t classes, float rate,
                          const float *anchor, const float *field, float *next);
/* The field that such a step leaves as it is, for a rate below 1. `spare` is as large. */
psbc_status graph_settle(const struct graph *graph, size_t classes, float rate, const float *anchor,
                         float *field, float *spare);

#endif
