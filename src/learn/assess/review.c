/* psbc_review(): doubtful labels, copies, and the rows to label next. */
#include "base/json.h"
#include "learn/groups/groups.h"
#include "learn/unlabelled/next_rows.h"
#include "model/loss.h"

#include <string.h>

enum { NEAREST_SHOWN = 3, TREES = 8, FEWEST_NEXT = 50, NEXT_FOR_A_CLASS = 3, MOST_NEXT = 500 };

struct finding {
    uint32_t point, place; /* in the graph, and among the labelled points */
    size_t suggested;
    double doubt; /* -1 where there is no opinion */
};

struct review {
    struct opinions opinions;
    size_t count;       /* of labelled points */
    uint32_t *labelled; /* those */
    struct finding *findings;
    struct neighbours nearest; /* among them */
    float *fields;             /* [points][classes] */
    uint32_t *next, *copies;
    size_t next_count;
    void *memory;
};

static void take_arrays(struct review *self, struct arena *arena) {
    self->labelled = TAKE(arena, uint32_t, self->count);
    self->findings = TAKE(arena, struct finding, self->count);
    self->fields = TAKE(arena, float, self->opinions.subset.count * self->opinions.classes);
    self->next = TAKE(arena, uint32_t, MOST_NEXT);
}

static struct finding finding_at(const struct review *self, uint32_t point, uint32_t place) {
    const struct opinions *opinions = &self->opinions;
    const size_t classes = opinions->classes;
    const float *scores = opinions->scores + point * classes;
    const size_t label = (size_t)opinions->labels[point];
    double odds = 0; /* against the label */
    for (size_t k = 0; k < classes; k++) {
        odds += k == label ? 0 : exp(fmin(opinions->sharpness * (scores[k] - scores[label]), 600));
    }
    return (struct finding){point, place, predicted_class(scores, classes),
                            opinions->is_judged[point] ? odds / (1 + odds) : -1};
}

static int most_doubtful_first(const void *first, const void *second) {
    const struct finding *a = first;
    const struct finding *b = second;
    return a->doubt != b->doubt ? (a->doubt < b->doubt ? 1 : -1)
                                : (a->point > b->point) - (a->point < b->point);
}

static psbc_status rank_labels(struct review *self) {
    const struct opinions *opinions = &self->opinions;
    for (uint32_t point = 0, place = 0; point < opinions->subset.count; point++) {
        if (opinions->labels[point] != NO_LABEL) {
            self->labelled[place] = point;
            self->findings[place] = finding_at(self, point, place);
            place++;
        }
    }
    qsort(self->findings, self->count, sizeof *self->findings, most_doubtful_first);
    if (opinions->unlabelled == 0) {
        return PSBC_OK;
    }
    struct points points;
    psbc_status status = points_take(opinions->graph.points, self->labelled, self->count, &points);
    status = status ? status
                    : neighbours_find(opinions->graph.crew, points, NEAREST_SHOWN, TREES,
                                      &self->nearest);
    free(points.values);
    return status;
}

static json_t *row_of(const struct review *self, size_t point) {
    return json_count(self->opinions.subset.rows[point]);
}

static json_t *class_of_data(const struct review *self, size_t label) {
    return json_count(self->opinions.whole.class_of[label]);
}

/* A list for each key takes a fraction of the memory of an object for each row. */
static json_t *labels_to_json(const struct review *self) {
    const struct neighbours neighbours =
        self->nearest.list ? self->nearest : self->opinions.graph.neighbours;
    json_t *rows = json_array();
    json_t *suggested = json_array();
    json_t *doubts = json_array();
    json_t *nearest = json_array();
    for (const struct finding *one = self->findings; one < self->findings + self->count; one++) {
        json_t *own = json_array();
        for (size_t i = 0; i < size_min(NEAREST_SHOWN, neighbours.count); i++) {
            const size_t place = neighbours_of(neighbours, one->place)[i].point;
            own = json_push(own, row_of(self, self->labelled[place]));
        }
        rows = json_push(rows, row_of(self, one->point));
        suggested = json_push(suggested,
                              one->doubt < 0 ? json_null() : class_of_data(self, one->suggested));
        doubts = json_push(doubts, json_measure(one->doubt < 0 ? NAN : one->doubt));
        nearest = json_push(nearest, own);
    }
    return json_pack("{so so so so}", "row", rows, "suggested", suggested, "doubt", doubts,
                     "nearest", nearest);
}

static json_t *next_to_json(const struct review *self) {
    const size_t classes = self->opinions.classes;
    json_t *rows = json_array();
    json_t *suggested = json_array();
    for (size_t i = 0; i < self->next_count; i++) {
        const size_t label = predicted_class(self->fields + self->next[i] * classes, classes);
        rows = json_push(rows, row_of(self, self->next[i]));
        suggested = json_push(suggested, class_of_data(self, label));
    }
    return json_pack("{so so}", "row", rows, "suggested", suggested);
}

/* A group has the number of its first row. */
static json_t *copies_to_json(const uint32_t *groups, size_t rows) {
    size_t *places = NEW(size_t, rows); /* in the list, from 1 */
    json_t *list = places ? json_array() : NULL;
    for (size_t row = 0; list && groups && row < rows; row++) {
        const uint32_t first = groups[row];
        if (first != row && !places[first]) {
            list = json_push(list, json_push(json_array(), json_count(first)));
            places[first] = json_array_size(list);
        }
        if (first != row &&
            json_array_append_new(json_array_get(list, places[first] - 1), json_count(row))) {
            json_decref(list);
            list = NULL;
        }
    }
    free(places);
    return list;
}

static psbc_status find_all_copies(struct review *self) {
    psbc_data data = self->opinions.known;
    psbc_options quiet = self->opinions.whole.options;
    data.weights = self->opinions.whole.data.weights;
    data.groups = NULL;
    quiet.notice = NULL;
    return groups_find(&data, GROUP_COPIES | GROUP_NEAR_COPIES | GROUP_EVERY_COPY, &quiet,
                       &self->copies);
}

static psbc_status review(struct review *self, char **json) {
    const struct opinions *opinions = &self->opinions;
    self->count = opinions->subset.count - opinions->unlabelled;
    TRY_TAKE(self->memory, take_arrays, self);
    TRY(rank_labels(self));
    if (opinions->unlabelled > 0) {
        self->next_count = size_clamp(NEXT_FOR_A_CLASS * opinions->classes, FEWEST_NEXT, MOST_NEXT);
        TRY(opinions_separate(opinions, self->fields));
        TRY(choose_next_points(opinions, self->next, &self->next_count));
    }
    TRY(find_all_copies(self));
    return json_to_text(json_pack("{so so so sf}", "labels", labels_to_json(self), "copies",
                                  copies_to_json(self->copies, opinions->known.rows), "label_next",
                                  next_to_json(self), "trust", opinions->trust),
                        json);
}

psbc_status psbc_review(const psbc_data *data, const psbc_options *options, char **json) {
    *json = NULL;
    if (!data->labels || data_unlabelled_rows(data) == data->rows || data->class_count < 2) {
        return FAIL(PSBC_BAD_DATA, "a review needs labelled rows of two classes or more");
    }
    struct review self = {0};
    psbc_status status = opinions_form(data, options, SIZE_MAX, &self.opinions);
    status = status ? status : review(&self, json);
    opinions_clear(&self.opinions);
    free(self.nearest.list);
    free(self.copies);
    free(self.memory);
    return status;
}
