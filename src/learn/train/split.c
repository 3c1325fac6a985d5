#include "learn/train/split.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

enum { HELD, KEPT }; /* the two folds of a fraction */

/* A group counts for the class of its first row. */
struct group {
    uint32_t order, target, rows, rows_of_target, fold;
};

struct deal {
    const struct problem *problem;
    struct holdout holdout;
    struct subset subset;
    uint32_t *order, *folds; /* [subset.count]: the rows shuffled, and the fold of each */
    size_t *class_rows;      /* [classes] */
    size_t *tallies;         /* [folds][classes + 1], all 0 at first */
    struct group *groups, **ranked;
    uint32_t *place_of; /* [data rows]: for a group's number, 1 + its place in `groups` */
    size_t group_count;
    void *memory;
};

static void take_arrays(struct deal *deal, struct arena *arena) {
    const psbc_data *data = deal->subset.data;
    const size_t grouped = data->groups ? deal->subset.count : 0;
    deal->order = TAKE(arena, uint32_t, deal->subset.count);
    deal->folds = TAKE(arena, uint32_t, deal->subset.count);
    deal->class_rows = TAKE(arena, size_t, deal->problem->classes);
    deal->tallies =
        TAKE(arena, size_t,
             size_max(grouped ? deal->holdout.folds : 0, 1) * (deal->problem->classes + 1));
    deal->groups = TAKE(arena, struct group, grouped);
    deal->ranked = arena_take(arena, grouped, sizeof(void *));
    deal->place_of = TAKE(arena, uint32_t, grouped ? data->rows : 0);
}

/* The rows are ranked class after class, so every fold gets its part of each class. */
static void deal_rows(struct deal *deal) {
    const struct holdout holdout = deal->holdout;
    size_t *next_rank = deal->tallies;
    size_t *first_rank = deal->class_rows;
    for (size_t k = 0; k < deal->problem->classes; k++) {
        next_rank[k + 1] = next_rank[k] + deal->class_rows[k];
        first_rank[k] = next_rank[k];
    }
    for (size_t i = 0; i < deal->subset.count; i++) {
        const size_t target = target_of(deal->problem, deal->order[i]);
        const size_t rank = next_rank[target]++;
        const bool is_due =
            floor((double)(rank + 1) * holdout.fraction) > floor((double)rank * holdout.fraction);
        deal->folds[i] = holdout.folds > 0                     ? rank % holdout.folds
                         : is_due && rank > first_rank[target] ? HELD
                                                               : KEPT;
    }
}

static struct group *group_at(struct deal *deal, size_t index) {
    const uint32_t row = deal->order[index];
    uint32_t *place = &deal->place_of[deal->subset.data->groups[row]];
    if (!*place) {
        struct group *group = deal->ranked[deal->group_count] = &deal->groups[deal->group_count];
        *group = (struct group){index, .target = target_of(deal->problem, row)};
        *place = ++deal->group_count;
    }
    return &deal->groups[*place - 1];
}

static int largest_first(const void *first, const void *second) {
    const struct group *a = *(struct group *const *)first;
    const struct group *b = *(struct group *const *)second;
    return a->rows != b->rows ? (a->rows < b->rows ? 1 : -1)
                              : (a->order > b->order) - (a->order < b->order);
}

static int by_class(const void *first, const void *second) {
    const struct group *a = *(struct group *const *)first;
    const struct group *b = *(struct group *const *)second;
    return a->target != b->target ? (a->target > b->target ? 1 : -1)
                                  : (a->order > b->order) - (a->order < b->order);
}

/* Each joins the fold with the fewest rows of its class, and then with the fewest in all. */
static void deal_groups_to_folds(struct deal *deal) {
    const size_t all = deal->problem->classes;
    qsort((void *)deal->ranked, deal->group_count, sizeof(void *), largest_first);
    deal->holdout.folds = size_min(deal->holdout.folds, deal->group_count);
    for (size_t g = 0; g < deal->group_count; g++) {
        struct group *group = deal->ranked[g];
        size_t *best = deal->tallies;
        for (size_t fold = 1; fold < deal->holdout.folds; fold++) {
            size_t *tally = deal->tallies + fold * (all + 1);
            if (tally[group->target] != best[group->target]
                    ? tally[group->target] < best[group->target]
                    : tally[all] < best[all]) {
                best = tally;
                group->fold = fold;
            }
        }
        best[group->target] += group->rows;
        best[all] += group->rows;
    }
}

/* A group is held if that leaves the held rows nearer to their fraction of those so far. */
static void deal_groups_to_fraction(struct deal *deal) {
    qsort((void *)deal->ranked, deal->group_count, sizeof(void *), by_class);
    double owed = 0;
    for (size_t g = 0; g < deal->group_count; g++) {
        struct group *group = deal->ranked[g];
        size_t *left = &deal->class_rows[group->target];
        owed += deal->holdout.fraction * group->rows;
        group->fold = 2 * owed >= group->rows && *left > group->rows_of_target ? HELD : KEPT;
        owed -= group->fold == HELD ? group->rows : 0;
        *left -= group->fold == HELD ? group->rows_of_target : 0;
    }
}

/* The caller frees deal->memory. */
static psbc_status deal_out(const struct problem *problem, struct subset subset,
                            struct holdout holdout, struct deal *deal) {
    *deal = (struct deal){problem, holdout, .subset = subset};
    TRY_TAKE(deal->memory, take_arrays, deal);
    for (size_t i = 0; i < subset.count; i++) {
        deal->order[i] = subset.rows[i];
        deal->class_rows[target_of(problem, subset.rows[i])]++;
    }
    random_shuffle(&holdout.random, deal->order, subset.count);
    for (size_t i = 0; subset.data->groups && i < subset.count; i++) {
        struct group *group = group_at(deal, i);
        group->rows++;
        group->rows_of_target += group->target == target_of(problem, deal->order[i]);
    }
    /* A single group could only be held out whole, which would leave nothing to learn from. */
    if (deal->group_count < 2) {
        deal_rows(deal);
        return PSBC_OK;
    }
    (holdout.folds > 0 ? deal_groups_to_folds : deal_groups_to_fraction)(deal);
    for (size_t i = 0; i < subset.count; i++) {
        deal->folds[i] = group_at(deal, i)->fold;
    }
    return PSBC_OK;
}

psbc_status split_rows(const struct problem *problem, struct subset subset, struct holdout holdout,
                       struct split *split) {
    struct deal deal;
    TRY(deal_out(problem, subset, holdout, &deal));
    const size_t fold = holdout.folds > 0 ? holdout.fold % deal.holdout.folds : HELD;
    uint32_t *rows = NEW(uint32_t, subset.count);
    size_t kept = 0;
    for (size_t i = 0, held = subset.count; rows && i < subset.count; i++) {
        rows[deal.folds[i] == fold ? --held : kept++] = deal.order[i];
    }
    free(deal.memory);
    if (!rows) {
        return OUT_OF_MEMORY();
    }
    *split = (struct split){
        rows, {subset.data, rows, kept}, {subset.data, rows + kept, subset.count - kept}};
    return PSBC_OK;
}

psbc_status deal_folds(const struct problem *problem, struct subset subset, struct holdout holdout,
                       uint32_t *fold_of) {
    struct deal deal;
    TRY(deal_out(problem, subset, holdout, &deal));
    for (size_t i = 0; i < subset.count; i++) {
        fold_of[deal.order[i]] = deal.folds[i];
    }
    free(deal.memory);
    return PSBC_OK;
}
