#include "learn/assess/folds.h"

#include "learn/groups/groups.h"
#include "learn/train/split.h"

#include <stdlib.h>
#include <string.h>

static psbc_status number_groups(const struct fold_plan *plan) {
    struct dictionary names = {0};
    psbc_status status = PSBC_OK;
    uint32_t *first_rows = plan->fold_of; /* which is not filled yet */
    for (uint32_t row = 0; row < plan->data->rows; row++) {
        plan->groups[row] = row;
    }
    for (size_t i = 0, group = 0; status == PSBC_OK && i < plan->count; i++) {
        const size_t known = names.count;
        status = dictionary_add(&names, plan->names[plan->rows[i]], &group);
        first_rows[group] = group == known ? plan->rows[i] : first_rows[group];
        plan->groups[plan->rows[i]] = first_rows[group];
    }
    dictionary_clear(&names);
    plan->data->groups = plan->groups;
    return status;
}

static psbc_status check_group_count(const struct fold_plan *plan) {
    size_t count = 0;
    TRY(groups_count((struct subset){plan->data, plan->rows, plan->count}, &count));
    return count >= plan->settings->folds
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "the rows make %s, fewer than the %zu folds; lower {folds}",
                      phrase_count(count, "group").text, plan->settings->folds);
}

/* Copies and stretches of time join any groups that were given, if that leaves enough for the
 * folds. Folds that follow the rows' order heed only copies, and their fits find their own groups.
 */
static psbc_status add_found_groups(const struct fold_plan *plan) {
    psbc_data grouped = *plan->data;
    uint32_t *found = NULL;
    size_t count = 0;
    psbc_options options = options_borrowed(plan->options);
    options.notice = plan->in_order ? NULL : options.notice;
    TRY(groups_find(plan->data,
                    GROUP_COPIES | GROUP_NEAR_COPIES |
                        (plan->data->groups || plan->in_order ? 0 : GROUP_TIME),
                    &options, &found));
    grouped.groups = found;
    const psbc_status status =
        groups_count((struct subset){&grouped, plan->rows, plan->count}, &count);
    const bool are_enough = count >= plan->settings->folds + plan->in_order;
    plan->data->has_all_groups = are_enough && !plan->in_order;
    if (found && are_enough) {
        plan->data->groups = memcpy(plan->groups, found, grouped.rows * sizeof *found);
    }
    free(found);
    return status;
}

/* A copy goes with the row that it repeats, whose number its group has. */
static psbc_status follow_order(const struct fold_plan *plan) {
    const uint32_t *originals = plan->data->groups;
    size_t count = 0;
    TRY(groups_count((struct subset){plan->data, plan->rows, plan->count}, &count));
    for (size_t i = 0, passed = 0; i < plan->count; i++) {
        const uint32_t row = plan->rows[i];
        plan->fold_of[row] = originals && originals[row] != row
                                 ? plan->fold_of[originals[row]]
                                 : passed++ * (plan->settings->folds + 1) / count;
    }
    plan->data->groups = NULL;
    return PSBC_OK;
}

psbc_status assign_folds(const struct fold_plan *plan) {
    const psbc_data *data = plan->data;
    TRY(plan->names ? number_groups(plan) : PSBC_OK);
    TRY(data->groups ? check_group_count(plan) : PSBC_OK);
    TRY(add_found_groups(plan));
    const struct problem problem = {data->labels, .classes = data->class_count, .pair = {0, 1}};
    const struct holdout holdout = {{plan->settings->seed}, .folds = plan->settings->folds};
    return plan->in_order ? follow_order(plan)
                          : deal_folds(&problem, (struct subset){data, plan->rows, plan->count},
                                       holdout, plan->fold_of);
}
