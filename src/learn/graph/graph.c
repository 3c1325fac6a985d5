#include "learn/graph/graph.h"

#include <stdlib.h>
#include <string.h>

enum {
    NEIGHBOURS = 16,
    TREES = 16,
    POINTS_IN_JOB = 512,
    SETTLED = 6 /* once the error has fallen by e to this power */
};

/* The weight of an edge that only one of its points chose, beside one that both did. It keeps a
 * point that lies near everything from joining the classes. */
#define ONE_SIDED 0.2F

/* A Gaussian as wide as the space around its two ends (Zelnik-Manor and Perona, 2004). Its floor
 * keeps a far point attached. */
static float weight_of(struct neighbours neighbours, size_t point, struct neighbour other) {
    const double width =
        sqrt((double)radius_of(neighbours, point) * radius_of(neighbours, other.point));
    return (float)exp(-4 * fmin(other.distance / (width + 1e-30), 2));
}

static bool is_mutual(struct neighbours neighbours, size_t point, struct neighbour other) {
    bool found = false;
    for (size_t i = 0; i < neighbours.count; i++) {
        found |= neighbours_of(neighbours, other.point)[i].point == point;
    }
    return found;
}

/* Counts each point's edges into its start, or adds them before it. */
static void visit_edges(const struct graph *self) {
    const struct neighbours neighbours = self->neighbours;
    for (uint32_t point = 0; point < self->points.count; point++) {
        for (size_t i = 0; i < neighbours.count; i++) {
            const struct neighbour other = neighbours_of(neighbours, point)[i];
            const bool mutual = is_mutual(neighbours, point, other);
            if (!self->edges) {
                self->starts[point]++;
                self->starts[other.point] += !mutual;
                continue;
            }
            const float weight = (mutual ? 1 : ONE_SIDED) * weight_of(neighbours, point, other);
            self->edges[--self->starts[point]] = (struct edge){other.point, weight};
            if (!mutual) {
                self->edges[--self->starts[other.point]] = (struct edge){point, weight};
            }
        }
    }
}

static psbc_status join_points(struct graph *self) {
    const size_t count = self->points.count;
    self->starts = NEW(size_t, count + 1);
    self->degrees = NEW(float, count);
    TRY(self->starts && self->degrees ? PSBC_OK : OUT_OF_MEMORY());
    visit_edges(self);
    for (size_t point = 0; point < count; point++) {
        self->starts[point + 1] += self->starts[point];
    }
    self->edges = NEW(struct edge, self->starts[count]);
    TRY(self->edges ? PSBC_OK : OUT_OF_MEMORY());
    visit_edges(self);
    for (size_t point = 0; point < count; point++) {
        for (size_t e = self->starts[point]; e < self->starts[point + 1]; e++) {
            self->degrees[point] += self->edges[e].share;
        }
        for (size_t e = self->starts[point]; e < self->starts[point + 1]; e++) {
            self->edges[e].share /= self->degrees[point];
        }
    }
    return PSBC_OK;
}

psbc_status graph_build(struct crew crew, struct subset subset, const struct network *network,
                        struct graph *graph) {
    *graph = (struct graph){.crew = crew};
    TRY(points_of(crew, subset, OF_CLASSES, network, &graph->points));
    TRY(neighbours_find(crew, graph->points, NEIGHBOURS, TREES, &graph->neighbours));
    return join_points(graph);
}

void graph_clear(struct graph *graph) {
    free(graph->points.values);
    free(graph->neighbours.list);
    free(graph->starts);
    free(graph->edges);
    free(graph->degrees);
}

struct diffusion {
    const struct graph *graph;
    size_t classes;
    float rate, relaxation; /* above 1, a step goes past its target from where `next` was */
    const float *anchor, *field;
    float *next;
};

static psbc_status diffuse_points(void *context, size_t job, size_t worker) {
    enum { AHEAD = 24 };
    (void)worker;
    const struct diffusion *step = context;
    const struct graph *graph = step->graph;
    const size_t classes = step->classes;
    const size_t end = size_min((job + 1) * POINTS_IN_JOB, graph->points.count);
    const size_t last = graph->starts[end] - 1;
    for (size_t point = job * POINTS_IN_JOB; point < end; point++) {
        float *restrict next = step->next + point * classes;
        for (size_t k = 0; k < classes; k++) {
            next[k] = (1 - step->relaxation) * next[k] +
                      step->relaxation * (1 - step->rate) * step->anchor[point * classes + k];
        }
        for (size_t e = graph->starts[point]; e < graph->starts[point + 1]; e++) {
            /* Neighbours lie anywhere in a field, and a large one outgrows the cache. */
            const float *later =
                step->field + graph->edges[size_min(e + AHEAD, last)].point * classes;
            __builtin_prefetch(later);
            __builtin_prefetch(later + classes - 1);
            const float share = step->relaxation * step->rate * graph->edges[e].share;
            const float *restrict other = step->field + graph->edges[e].point * classes;
            for (size_t k = 0; k < classes; k++) {
                next[k] += share * other[k];
            }
        }
    }
    return PSBC_OK;
}

static psbc_status take_step(struct diffusion step) {
    const struct graph *graph = step.graph;
    TRY(run_jobs(divide_up(graph->points.count, POINTS_IN_JOB), graph->crew.threads, diffuse_points,
                 &step, NULL));
    return progress_add(graph->crew.progress, 0);
}

psbc_status graph_diffuse(const struct graph *graph, size_t classes, float rate,
                          const float *anchor, const float *field, float *next) {
    return take_step((struct diffusion){graph, classes, rate, 1, anchor, field, next});
}

/* Richardson's method of second order (Golub and Varga, 1961) takes the root of the steps that
 * diffusion would. The exact field lies in [0, 1], so clamping only brings this one nearer to it.
 */
psbc_status graph_settle(const struct graph *graph, size_t classes, float rate, const float *anchor,
                         float *field, float *spare) {
    const size_t size = graph->points.count * classes;
    const double fall = sqrt(1 - (double)rate * rate); /* of the error's logarithm, in a step */
    const float relaxation = (float)(2 / (1 + fall));
    memset(field, 0, size * sizeof *field);
    memset(spare, 0, size * sizeof *spare);
    for (size_t step = 0; (double)step * fall < SETTLED; step += 2) {
        TRY(take_step((struct diffusion){graph, classes, rate, relaxation, anchor, field, spare}));
        TRY(take_step((struct diffusion){graph, classes, rate, relaxation, anchor, spare, field}));
    }
    for (size_t i = 0; i < size; i++) {
        field[i] = fminf(fmaxf(field[i], 0), 1);
    }
    return PSBC_OK;
}
