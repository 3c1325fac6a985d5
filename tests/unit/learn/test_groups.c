/* Groups of rows stay together in splits, and are left out whole by the ridge solver. */
#include "support/networks.h"

#include "learn/solve/ridge.h"
#include "learn/train/split.h"

#include <stdlib.h>
#include <string.h>

enum { ROWS = 150, OUTPUTS = 2 };

static struct random dice = {11};

/* Returns the held rows, having checked that no group is on both sides. */
static size_t check_split(const psbc_data *data, struct holdout holdout, size_t *times_held) {
    const struct problem problem = {data->labels, .classes = 3};
    struct split split;
    bool is_held[ROWS] = {false};
    bool class_is_kept[3] = {false};
    assert_ok(split_rows(&problem, all_rows(data), holdout, &split));
    for (size_t i = 0; i < split.held.count; i++) {
        is_held[data->groups[split.held.rows[i]]] = true;
        times_held[split.held.rows[i]]++;
    }
    for (size_t i = 0; i < split.kept.count; i++) {
        assert_false(is_held[data->groups[split.kept.rows[i]]]);
        class_is_kept[data->labels[split.kept.rows[i]]] = true;
    }
    assert_true(class_is_kept[0] && class_is_kept[1] && class_is_kept[2]);
    free(split.rows);
    return split.held.count;
}

static void no_split_parts_a_group(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, ROWS, (struct row_sizes){0, 2, 0}, 3, 0, PSBC_UINT8);
    uint32_t groups[ROWS];
    data->groups = groups;
    for (size_t round = 0; round < 20; round++) {
        size_t times_held[ROWS] = {0};
        /* Groups of one class, or of any. */
        for (size_t row = 0; row < ROWS; row++) {
            groups[row] =
                round % 2 ? random_below(&dice, 12) * 3 + row % 3 : random_below(&dice, 36);
        }
        for (size_t fold = 0; fold < 5; fold++) {
            assert_in_range(check_split(data, (struct holdout){dice, 5, fold, 0}, times_held), 20,
                            40);
        }
        for (size_t row = 0; row < ROWS; row++) {
            assert_int_equal(times_held[row], 1);
        }
        assert_in_range(check_split(data, (struct holdout){dice, .fraction = 0.2}, times_held), 22,
                        38);
    }
    for (size_t row = 0; row < ROWS; row++) {
        groups[row] = row / 50;
    }
    assert_int_equal(check_split(data, (struct holdout){dice, 5, 4, 0}, (size_t[ROWS]){0}), 50);
    psbc_data_free(data);
}

/* Solves for all the rows but `skipped` from `first` on. The caller frees ridge->x. */
static void solve(struct ridge *ridge, const float *x, const float *targets,
                  const size_t *group_rows, size_t first, size_t skipped) {
    struct progress progress;
    progress_begin(&progress, NULL, "", 1);
    ridge->crew = (struct crew){.threads = 2, &progress};
    assert_ok(kernels_select(&ridge->crew.kernels));
    ridge->rows = ridge->total_rows = ROWS - skipped;
    struct arena arena = {0};
    ridge_build(ridge, &arena);
    assert_non_null(arena_commit(&arena));
    ridge_build(ridge, &arena);
    for (size_t i = 0; i < ridge->rows; i++) {
        const size_t row = i < first ? i : i + skipped;
        memcpy(ridge->x + i * ridge->width, x + row * ridge->width, ridge->width * sizeof *x);
        memcpy(ridge->targets + i * OUTPUTS, targets + row * OUTPUTS, OUTPUTS * sizeof *x);
    }
    if (group_rows) {
        memcpy(ridge->group_rows, group_rows, ROWS * sizeof *group_rows);
    }
    assert_ok(ridge_add_chunk(ridge));
    assert_ok(ridge_solve(ridge, 0.3));
}

static void left_out_groups_match_a_fit_without_them(void **state) {
    (void)state;
    enum { WIDEST = 160 };
    static const size_t group_rows[ROWS] = {[0] = 1, [1] = 6, [7] = 50, [57] = 80, [137] = 13};
    static float x[ROWS * WIDEST];
    float targets[ROWS * OUTPUTS];
    random_normals(&dice, x, COUNT_OF(x), 0, 0.1);
    random_normals(&dice, targets, COUNT_OF(targets), 0, 1);
    for (size_t width = 32; width <= WIDEST; width += WIDEST - 32) { /* primal, then dual */
        struct ridge all = {.width = width, OUTPUTS, true};
        solve(&all, x, targets, group_rows, ROWS, 0);
        for (size_t first = 0; first < ROWS; first += group_rows[first]) {
            struct ridge rest = {.width = width, OUTPUTS};
            solve(&rest, x, targets, NULL, first, group_rows[first]);
            for (size_t at = first * OUTPUTS; at < (first + group_rows[first]) * OUTPUTS; at++) {
                double residual = targets[at];
                for (size_t j = 0; j < width; j++) {
                    residual -=
                        x[at / OUTPUTS * width + j] * rest.weights[at % OUTPUTS * width + j];
                }
                assert_float_equal(all.best.left_out[at] / all.best.slack[at / OUTPUTS], residual,
                                   1e-3);
            }
            free(rest.x);
        }
        free(all.x);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_split_parts_a_group),
        cmocka_unit_test(left_out_groups_match_a_fit_without_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
