#include "learn/graph/neighbours.h"

#include "base/order.h"

#include <stdlib.h>
#include <string.h>

enum { LEAF = 768, STRIP = 48 };

struct search {
    struct crew crew;
    struct points points;
    struct neighbours found;
    size_t depth, trees; /* a tree has 2^depth leaves; with no trees, each leaf meets every other */
    uint32_t *orders;    /* [trees][points]: leaf after leaf */
    const uint32_t *order;
    float *squares; /* [points] */
    struct room {
        float *rows, *columns, *panel; /* [LEAF][width] twice, and the second's transpose */
        float *squares, *distances;    /* [LEAF], [STRIP][LEAF] */
        float *heights;                /* [2][points] above a plane */
    } * rooms;
};

static void take_arrays(struct search *self, struct arena *arena) {
    const struct points points = self->points;
    self->orders = TAKE(arena, uint32_t, size_max(self->trees, 1) * points.count);
    self->squares = TAKE(arena, float, points.count);
    self->rooms = TAKE(arena, struct room, self->crew.threads);
    for (size_t i = 0; i < self->crew.threads; i++) {
        struct room measured;
        struct room *room = self->rooms ? &self->rooms[i] : &measured;
        room->rows = TAKE(arena, float, LEAF *points.width);
        room->columns = TAKE(arena, float, LEAF *points.width);
        room->panel = TAKE(arena, float, LEAF *points.width);
        room->squares = TAKE(arena, float, LEAF);
        room->distances = TAKE(arena, float, (size_t)STRIP *LEAF);
        room->heights = TAKE(arena, float, i < self->trees ? 2 * points.count : 0);
    }
}

static size_t start_of(const struct search *self, size_t depth, size_t piece) {
    return piece * self->points.count >> depth;
}

/* Moves the `half` that are lowest along the line between two of the points to the front. */
static void halve(const struct search *self, const struct room *room, struct random *random,
                  uint32_t *order, size_t count, size_t half) {
    const struct kernels *kernels = self->crew.kernels;
    const struct points points = self->points;
    float *line = room->rows;
    float *heights = room->heights;
    memcpy(line, point_at(points, order[random_below(random, count)]), points.width * sizeof *line);
    kernels->add_scaled(points.width, -1, point_at(points, order[random_below(random, count)]),
                        line);
    for (size_t i = 0; i < count; i++) {
        heights[count + i] = heights[i] =
            kernels->dot(points.width, line, point_at(points, order[i]));
    }
    const float median = value_at_rank(heights + count, count, half);
    size_t front = 0;
    for (size_t takes_ties = 0; takes_ties < 2; takes_ties++) {
        for (size_t i = front; i < count && front < half; i++) {
            if (heights[i] < median || (takes_ties && heights[i] == median)) {
                const uint32_t point = order[i];
                order[i] = order[front];
                heights[i] = heights[front];
                order[front++] = point;
            }
        }
    }
}

struct planting {
    const struct search *search;
    size_t first_tree;
};

static psbc_status plant_tree(void *context, size_t job, size_t worker) {
    (void)worker;
    const struct planting *planting = context;
    const struct search *self = planting->search;
    const size_t tree = planting->first_tree + job;
    struct random random = random_branch((struct random){0}, tree);
    for (size_t depth = 0; depth < self->depth; depth++) {
        for (size_t piece = 0; piece < (size_t)1 << depth; piece++) {
            const size_t first = start_of(self, depth, piece);
            halve(self, &self->rooms[job], &random,
                  self->orders + tree * self->points.count + first,
                  start_of(self, depth, piece + 1) - first,
                  start_of(self, depth + 1, 2 * piece + 1) - first);
        }
    }
    return progress_add(self->crew.progress, 0);
}

static void offer(struct neighbour *list, size_t count, struct neighbour other) {
    for (size_t i = 0; i < count; i++) {
        if (list[i].point == other.point) {
            return;
        }
    }
    size_t place = count - 1;
    for (; place > 0 && list[place - 1].distance > other.distance; place--) {
        list[place] = list[place - 1];
    }
    list[place] = other;
}

struct leaf {
    const uint32_t *points;
    size_t count;
};

static struct leaf gather(const struct search *self, size_t index, float factor, float *values) {
    const size_t first = start_of(self, self->depth, index);
    const struct leaf leaf = {self->order + first, start_of(self, self->depth, index + 1) - first};
    for (size_t i = 0; i < leaf.count; i++) {
        self->crew.kernels->rescale(self->points.width, factor, 0,
                                    point_at(self->points, leaf.points[i]),
                                    values + i * self->points.width);
    }
    return leaf;
}

static void offer_leaf(const struct search *self, uint32_t point, struct leaf others,
                       const float *distances) {
    struct neighbour *list = neighbours_of(self->found, point);
    const float own = self->squares[point];
    float radius = radius_of(self->found, point);
    for (size_t j = 0; j < others.count; j++) {
        const float distance = own + distances[j] > 0 ? own + distances[j] : 0;
        if (distance < radius && others.points[j] != point) {
            offer(list, self->found.count, (struct neighbour){others.points[j], distance});
            radius = radius_of(self->found, point);
        }
    }
}

/* |a - b|^2 = |a|^2 + |b|^2 - 2 a.b */
static psbc_status search_leaf(void *context, size_t index, size_t worker) {
    const struct search *self = context;
    const struct room *room = &self->rooms[worker];
    const size_t width = self->points.width;
    const size_t leaves = (size_t)1 << self->depth;
    const struct leaf own = gather(self, index, -2, room->rows);
    for (size_t step = 0; step < (self->trees ? 1 : leaves); step++) {
        const struct leaf others = gather(self, (index + step) % leaves, 1, room->columns);
        const size_t padded = round_up(others.count, PAD);
        self->crew.kernels->transpose(padded, width, room->columns, room->panel);
        for (size_t j = 0; j < others.count; j++) {
            room->squares[j] = self->squares[others.points[j]];
        }
        for (size_t first = 0; first < own.count; first += STRIP) {
            const size_t rows = size_min(STRIP, own.count - first);
            self->crew.kernels->multiply(
                &(struct product){rows, padded, width, .a = room->rows + first * width,
                                  .a_row = width, .a_step = 1, .b = room->panel, .b_row = padded,
                                  .start = room->squares, .c = room->distances, .c_row = padded});
            for (size_t i = 0; i < rows; i++) {
                offer_leaf(self, own.points[first + i], others, room->distances + i * padded);
            }
        }
    }
    return progress_add(self->crew.progress, 1 / (double)(leaves * size_max(self->trees, 1)));
}

static psbc_status run_search(struct search *self) {
    const struct points points = self->points;
    const size_t threads = self->crew.threads;
    for (uint32_t point = 0; point < points.count; point++) {
        const float *values = point_at(points, point);
        self->squares[point] = self->crew.kernels->dot(points.width, values, values);
        for (size_t i = 0; i < self->found.count; i++) {
            neighbours_of(self->found, point)[i] = (struct neighbour){point, INFINITY};
        }
        for (size_t tree = 0; tree < size_max(self->trees, 1); tree++) {
            self->orders[tree * points.count + point] = point;
        }
    }
    for (struct planting next = {self, 0}; next.first_tree < self->trees;
         next.first_tree += threads) {
        TRY(run_jobs(size_min(threads, self->trees - next.first_tree), threads, plant_tree, &next,
                     NULL));
    }
    /* A point is in one leaf of a tree, so no two jobs write to its list. */
    for (size_t tree = 0; tree < size_max(self->trees, 1); tree++) {
        self->order = self->orders + tree * points.count;
        TRY(run_jobs((size_t)1 << self->depth, threads, search_leaf, self, NULL));
    }
    return PSBC_OK;
}

psbc_status neighbours_find(struct crew crew, struct points points, size_t wanted, size_t trees,
                            struct neighbours *neighbours) {
    const size_t count = size_min(wanted, points.count - 1);
    *neighbours = (struct neighbours){count, NEW(struct neighbour, points.count * count)};
    TRY(neighbours->list ? PSBC_OK : OUT_OF_MEMORY());
    struct search self = {crew, points, *neighbours,
                          .trees = points.count > MOST_EXACT_POINTS ? trees : 0};
    while (divide_up(points.count, (size_t)1 << self.depth) > LEAF) {
        self.depth++;
    }
    self.crew.threads = size_min(crew.threads, (size_t)1 << self.depth);
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    const psbc_status status = count > 0 ? run_search(&self) : PSBC_OK;
    free(memory);
    return status;
}
