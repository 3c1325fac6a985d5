/* Nearest neighbours are held to a plain search, and the fields on their graph to [0, 1]. */
#include "support/networks.h"

#include "learn/graph/phases.h"

#include <stdlib.h>
#include <string.h>

enum { WANTED = 8, CLASSES = 3 };

static struct random dice = {3};
static struct progress progress;

static struct crew crew_of(size_t threads) {
    struct crew crew;
    assert_ok(crew_begin(NULL, "testing", &progress, &crew));
    crew.threads = threads;
    return crew;
}

static struct points random_points(size_t count) {
    const struct points points = {count, PAD, NEW(float, count *PAD)};
    for (size_t i = 0; i < count; i++) {
        random_normals(&dice, point_at(points, i), PAD / 2, 0, 1);
    }
    return points;
}

static double distance_between(struct points points, size_t a, size_t b) {
    double sum = 0;
    for (size_t i = 0; i < points.width; i++) {
        const double step = point_at(points, a)[i] - point_at(points, b)[i];
        sum += step * step;
    }
    return sum;
}

/* The fraction of the listed neighbours that are truly among the nearest, over some points. */
static double recall_of(struct points points, struct neighbours found) {
    size_t right = 0;
    size_t listed = 0;
    for (size_t point = 0; point < points.count; point += divide_up(points.count, 40)) {
        for (size_t n = 0; n < found.count; n++, listed++) {
            const struct neighbour *one = neighbours_of(found, point) + n;
            const double distance = distance_between(points, point, one->point);
            assert_true(fabs(distance - one->distance) < 1e-4 && one->point != point);
            assert_true(n == 0 ||
                        (one[-1].distance <= one->distance && one[-1].point != one->point));
            size_t closer = 0;
            for (size_t other = 0; other < points.count; other++) {
                closer +=
                    other != point && distance_between(points, point, other) < distance - 1e-4;
            }
            right += closer < found.count;
        }
    }
    return (double)right / (double)listed;
}

static void neighbours_are_the_nearest_at_any_thread_count(void **state) {
    (void)state;
    static const size_t counts[] = {2, WANTED, 769, 1700, MOST_EXACT_POINTS + 500};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        const struct points points = random_points(counts[i]);
        struct neighbours alone;
        struct neighbours shared;
        assert_ok(neighbours_find(crew_of(1), points, WANTED, 5, &alone));
        assert_ok(neighbours_find(crew_of(3), points, WANTED, 5, &shared));
        assert_int_equal(alone.count, size_min(WANTED, counts[i] - 1));
        assert_memory_equal(alone.list, shared.list, counts[i] * alone.count * sizeof *alone.list);
        assert_true(recall_of(points, alone) >= (counts[i] > MOST_EXACT_POINTS ? 0.9 : 1));
        free(alone.list);
        free(shared.list);
        free(points.values);
    }
}

/* Scores of any size, on a graph that may have no classes in it at all. */
static void fields_stay_between_0_and_1(void **state) {
    (void)state;
    enum { ROWS = 200, SIZE = ROWS * CLASSES };
    for (size_t round = 0; round < 12; round++) {
        psbc_data *data = random_data(&dice, ROWS, (struct row_sizes){0, 1 + 20 * round, 0},
                                      CLASSES, (double)(round % 3) / 2, PSBC_UINT8);
        struct graph graph;
        int32_t labels[ROWS];
        float scores[SIZE];
        float fields[SIZE];
        assert_ok(graph_build(crew_of(2), all_rows(data), NULL, &graph));
        for (size_t row = 0; row < ROWS; row++) {
            labels[row] = row < CLASSES ? data->labels[row] : NO_LABEL;
        }
        random_normals(&dice, scores, SIZE, 0, pow(10, (double)round - 3));
        assert_ok(separate_phases(&graph, (struct sources){labels, CLASSES}, scores,
                                  (float)random_uniform(&dice), 1 + round, fields));
        for (const float *own = fields; own < fields + SIZE; own += CLASSES) {
            assert_true(own[0] >= 0 && own[1] >= 0 && own[2] >= 0);
            assert_true(own[0] <= 1 && own[1] <= 1 && own[2] <= 1);
            assert_true(fabsf(own[0] + own[1] + own[2] - 1) < 1e-5);
        }
        assert_true(fields[0] == 1 && fields[CLASSES + 1] == 1);
        graph_clear(&graph);
        psbc_data_free(data);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neighbours_are_the_nearest_at_any_thread_count),
        cmocka_unit_test(fields_stay_between_0_and_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
