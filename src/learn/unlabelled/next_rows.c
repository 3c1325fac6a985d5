#include "learn/unlabelled/next_rows.h"

#include "model/loss.h"

#include <stdlib.h>

enum { MOST_CANDIDATES = 2048, MOST_LABELLED = 8192 };

struct choice {
    const struct opinions *opinions;
    uint32_t *places; /* the graph's points: a sample of the unlabelled, and one of the labelled */
    size_t candidates, labelled;
    struct points points; /* of those */
    float *squares;
    float *distances;      /* [candidates][candidates] */
    float *doubts, *reach; /* [candidates]; the second is the distance of the nearest label */
    float *spare;
};

static void take_arrays(struct choice *self, struct arena *arena) {
    const size_t both = self->candidates + self->labelled;
    self->places = TAKE(arena, uint32_t, both);
    self->squares = TAKE(arena, float, both);
    self->distances = TAKE(arena, float, self->candidates * self->candidates);
    self->doubts = TAKE(arena, float, self->candidates);
    self->reach = TAKE(arena, float, self->candidates);
    self->spare = TAKE(arena, float, size_max(self->candidates, self->opinions->classes));
}

/* Evenly spaced among the `total` of their sort. */
static void sample(const struct opinions *opinions, bool is_labelled, size_t total, size_t count,
                   uint32_t *places) {
    for (size_t point = 0, seen = 0, taken = 0; taken < count; point++) {
        if ((opinions->labels[point] != NO_LABEL) == is_labelled &&
            seen++ == taken * total / count) {
            places[taken++] = (uint32_t)point;
        }
    }
}

/* 1 less the lead of the likeliest class over the next. */
static float doubt_of(const struct choice *self, size_t point) {
    const size_t classes = self->opinions->classes;
    float *chances = self->spare;
    first_phases(classes, self->opinions->scores + point * classes, chances);
    const size_t best = predicted_class(chances, classes);
    const float first = chances[best];
    chances[best] = 0;
    return 1 - first + chances[predicted_class(chances, classes)];
}

/* From one of the points to each candidate. */
static void measure_from(const struct choice *self, size_t index, float *distances) {
    self->opinions->graph.crew.kernels->dots(1, self->candidates, self->points.width,
                                             point_at(self->points, index), self->points.values,
                                             distances);
    for (size_t j = 0; j < self->candidates; j++) {
        distances[j] = self->squares[index] + self->squares[j] - 2 * distances[j];
    }
}

static void add_label(const struct choice *self, const float *distances) {
    for (size_t j = 0; j < self->candidates; j++) {
        self->reach[j] = distances[j] < self->reach[j] ? distances[j] : self->reach[j];
    }
}

static void measure(const struct choice *self) {
    const struct points points = self->points;
    for (size_t i = 0; i < points.count; i++) {
        self->squares[i] = self->opinions->graph.crew.kernels->dot(
            points.width, point_at(points, i), point_at(points, i));
    }
    for (size_t i = 0; i < self->candidates; i++) {
        measure_from(self, i, self->distances + i * self->candidates);
        self->doubts[i] = doubt_of(self, self->places[i]);
        self->reach[i] = INFINITY;
    }
    for (size_t i = self->candidates; i < points.count; i++) {
        measure_from(self, i, self->spare);
        add_label(self, self->spare);
    }
}

/* NOWHERE once no row would gain. */
static size_t best_candidate(const struct choice *self) {
    size_t best = NOWHERE;
    float best_gain = 0;
    for (size_t i = 0; i < self->candidates; i++) {
        const float *distances = self->distances + i * self->candidates;
        for (size_t j = 0; j < self->candidates; j++) {
            self->spare[j] = self->reach[j] > distances[j] ? self->reach[j] - distances[j] : 0;
        }
        const float gain =
            self->opinions->graph.crew.kernels->dot(self->candidates, self->spare, self->doubts);
        best = gain > best_gain ? i : best;
        best_gain = gain > best_gain ? gain : best_gain;
    }
    return best;
}

psbc_status choose_next_points(const struct opinions *opinions, uint32_t *points, size_t *count) {
    const size_t labelled = opinions->subset.count - opinions->unlabelled;
    struct choice self = {opinions, .candidates = size_min(opinions->unlabelled, MOST_CANDIDATES),
                          .labelled = size_min(labelled, MOST_LABELLED)};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &self);
    sample(opinions, false, opinions->unlabelled, self.candidates, self.places);
    sample(opinions, true, labelled, self.labelled, self.places + self.candidates);
    const psbc_status status = points_take(opinions->graph.points, self.places,
                                           self.candidates + self.labelled, &self.points);
    const size_t wanted = status ? 0 : *count;
    if (wanted > 0) {
        measure(&self);
    }
    for (*count = 0; *count < wanted; ++*count) {
        const size_t best = best_candidate(&self);
        if (best == NOWHERE) {
            break;
        }
        points[*count] = self.places[best];
        add_label(&self, self.distances + best * self.candidates);
    }
    free(self.points.values);
    free(memory);
    return status;
}
