/* Rows that are not independent make a group, which no split parts. Otherwise a held-out row would
 * be judged by a model that has in effect seen it. */
#ifndef PSBC_LEARN_GROUPS_GROUPS_H
#define PSBC_LEARN_GROUPS_GROUPS_H

#include "base/options/options.h"
#include "model/subset.h"

enum group_cause {
    GROUP_COPIES = 1,
    GROUP_TIME = 2,
    GROUP_NEAR_COPIES = 4,
    GROUP_EVERY_COPY =
        8 /* for a list of them: however few they are, and not rows that only share a text */
};

/* Finds groups among the rows that have any weight, adds them to those that the data has, and gives
 * notice of them. groups[data rows] is as the data's, or NULL if nothing was found; the caller
 * frees it. A group has the number of its first row. */
psbc_status groups_find(const psbc_data *data, unsigned causes, const psbc_options *options,
                        uint32_t **groups);
/* Gives a view of some data all its groups, unless it has them, as a fold's
 * does. Near copies take time to find, and matter only if the rows will be split. The caller
 * frees `found`. */
psbc_status groups_complete(psbc_data *view, const psbc_options *options, bool will_be_split,
                            uint32_t **found);
/* How many of the data's groups the rows are in, where a lone row is a group. */
psbc_status groups_count(struct subset subset, size_t *count);

#endif
