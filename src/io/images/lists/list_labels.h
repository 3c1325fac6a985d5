/* Where a list of images has its labels: in one column, or in a column of 0 and 1 for each class.
 */
#ifndef PSBC_IO_IMAGES_LISTS_LIST_LABELS_H
#define PSBC_IO_IMAGES_LISTS_LIST_LABELS_H

#include "data/ingest/roles.h"

struct list_labels {
    size_t target;   /* the column, or NOWHERE */
    size_t *classes; /* the columns that stand for one each, if there is no target */
    size_t class_count;
    size_t spare;     /* columns that are left without a use */
    bool is_by_place; /* the target is only the last of several */
    size_t unclear,
        first_unclear; /* rows that mark no class or several, and the first one's line */
};

/* Judges by the table's current row. `files` is the column of the images. */
psbc_status list_labels_choose(const struct row_source *table, const struct roles *roles,
                               size_t files, struct list_labels *labels);
/* The current row's label: NULL if the table has none, and "" if the row has none. */
const char *list_label(const struct row_source *table, struct list_labels *labels);
/* Whether too many of the `rows` mark no class, or several, for the columns to be one-hot. */
static inline bool marks_are_unclear(const struct list_labels *labels, size_t rows) {
    return 5 * labels->unclear > rows;
}
/* For the summary; empty if there are no labels. */
struct phrase list_labels_origin(const struct row_source *table, const struct list_labels *labels);
/* After all `rows`: tells of a close choice, and refuses columns that do not give one class a row.
 */
psbc_status list_labels_check(const struct row_source *table, const struct list_labels *labels,
                              size_t rows);

#endif
