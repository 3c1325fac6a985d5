#include "learn/assess/folds.h"

#include "learn/train/problem.h"

#include <stdlib.h>

psbc_status folds_by_class(const psbc_data *data, size_t folds, struct random random,
                           size_t *fold_of) {
    const struct problem problem = {data->labels, .classes = data->class_count, .pair = {0, 1}};
    uint32_t *rows = NEW(uint32_t, data->rows);
    psbc_status status = rows ? PSBC_OK : OUT_OF_MEMORY();
    for (uint32_t row = 0; rows && row < data->rows; row++) {
        rows[row] = row;
    }
    for (size_t fold = 0; status == PSBC_OK && fold < folds; fold++) {
        struct split split = {0};
        status = split_fold(&problem, (struct subset){data, rows, data->rows}, random, folds, fold,
                            &split);
        for (size_t i = 0; status == PSBC_OK && i < split.held.count; i++) {
            fold_of[split.held.rows[i]] = fold;
        }
        free(split.rows);
    }
    free(rows);
    return status;
}

struct group {
    size_t index, rows;
    uint64_t lot; /* orders groups of one size */
};

static int largest_first(const void *first, const void *second) {
    const struct group *a = first;
    const struct group *b = second;
    return a->rows != b->rows ? (a->rows < b->rows) - (a->rows > b->rows)
                              : (a->lot > b->lot) - (a->lot < b->lot);
}

/* Each group, from the largest down, joins the fold with the fewest rows so far. fold_of[] comes in
 * holding each row's group. */
static psbc_status deal_groups(size_t rows, size_t count, size_t folds, struct random random,
                               size_t *fold_of) {
    struct group *groups = NEW(struct group, count);
    size_t *homes = NEW(size_t, count + folds);
    if (groups && homes) {
        size_t *sizes = homes + count;
        for (size_t g = 0; g < count; g++) {
            groups[g] = (struct group){g, 0, random_bits(&random)};
        }
        for (size_t row = 0; row < rows; row++) {
            groups[fold_of[row]].rows++;
        }
        qsort(groups, count, sizeof *groups, largest_first);
        for (size_t g = 0; g < count; g++) {
            size_t smallest = 0;
            for (size_t fold = 1; fold < folds; fold++) {
                smallest = sizes[fold] < sizes[smallest] ? fold : smallest;
            }
            homes[groups[g].index] = smallest;
            sizes[smallest] += groups[g].rows;
        }
        for (size_t row = 0; row < rows; row++) {
            fold_of[row] = homes[fold_of[row]];
        }
    }
    const psbc_status status = groups && homes ? PSBC_OK : OUT_OF_MEMORY();
    free(groups);
    free(homes);
    return status;
}

psbc_status folds_by_group(const psbc_data *data, const char *const *groups, size_t folds,
                           struct random random, size_t *fold_of) {
    struct dictionary names = {0};
    psbc_status status = PSBC_OK;
    for (size_t row = 0; status == PSBC_OK && row < data->rows; row++) {
        status = dictionary_add(&names, groups[row], &fold_of[row]);
    }
    const size_t count = names.count;
    dictionary_clear(&names);
    TRY(status);
    if (count < folds) {
        return FAIL(PSBC_BAD_DATA, "the rows make %s, fewer than the %zu folds; lower {folds}",
                    phrase_count(count, "group").text, folds);
    }
    return deal_groups(data->rows, count, folds, random, fold_of);
}

void folds_in_order(const psbc_data *data, size_t folds, size_t *fold_of) {
    for (size_t row = 0; row < data->rows; row++) {
        fold_of[row] = row * folds / data->rows;
    }
}
