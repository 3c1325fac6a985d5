#include "base/error.h"
#include "learn/train/problem.h"

#include <math.h>
#include <stdlib.h>

/* Either folds or a share. */
struct rule {
    size_t folds, fold;
    double share;
};

/* `rank` numbers the rows class after class, so every fold gets its part of each class. */
static bool is_held(struct rule rule, size_t rank, bool first_of_class) {
    if (rule.folds > 0) {
        return rank % rule.folds == rule.fold;
    }
    return !first_of_class &&
           floor((double)(rank + 1) * rule.share) > floor((double)rank * rule.share);
}

static void assign_rows(const struct problem *problem, struct subset shuffled, struct rule rule,
                        size_t *first_rank, size_t *seen, struct split *split) {
    for (size_t i = 0; i < shuffled.count; i++) {
        first_rank[target_of(problem, shuffled.rows[i]) + 1]++;
    }
    for (size_t k = 0; k < problem->classes; k++) {
        first_rank[k + 1] += first_rank[k];
    }
    size_t kept = 0;
    size_t held = shuffled.count;
    for (size_t i = 0; i < shuffled.count; i++) {
        const size_t target = target_of(problem, shuffled.rows[i]);
        const bool hold = is_held(rule, first_rank[target] + seen[target], seen[target] == 0);
        split->rows[hold ? --held : kept++] = shuffled.rows[i];
        seen[target]++;
    }
    split->kept = (struct subset){shuffled.data, split->rows, kept};
    split->held = (struct subset){shuffled.data, split->rows + kept, shuffled.count - kept};
}

static psbc_status split_by(const struct problem *problem, struct subset subset,
                            struct random random, struct rule rule, struct split *split) {
    uint32_t *order = memory_copy(subset.rows, subset.count, sizeof *order);
    size_t *counts = NEW(size_t, 2 * problem->classes + 1);
    split->rows = order && counts ? NEW(uint32_t, subset.count) : NULL;
    if (split->rows) {
        random_shuffle(&random, order, subset.count);
        assign_rows(problem, (struct subset){subset.data, order, subset.count}, rule, counts,
                    counts + problem->classes + 1, split);
    }
    free(order);
    free(counts);
    return split->rows ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status split_fold(const struct problem *problem, struct subset subset, struct random random,
                       size_t folds, size_t fold, struct split *split) {
    return split_by(problem, subset, random, (struct rule){folds, fold, 0}, split);
}

psbc_status split_fraction(const struct problem *problem, struct subset subset,
                           struct random random, double share, struct split *split) {
    return split_by(problem, subset, random, (struct rule){0, 0, share}, split);
}
