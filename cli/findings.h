/* What psbc_review() found in some data. */
#ifndef PSBC_CLI_FINDINGS_H
#define PSBC_CLI_FINDINGS_H

#include <jansson.h>
#include <psbc.h>
#include <stdbool.h>

struct findings {
    const psbc_data *data;
    json_t *description, *review;
    const char *path, *unlabelled_path;
    size_t own_rows; /* the others came from the second path */
};

/* One line of the review's "labels" or "label_next". */
struct finding {
    size_t row;
    const char *label, *suggested; /* either may be NULL */
    const json_t *doubt, *nearest; /* likewise */
};

size_t findings_count(const struct findings *findings, const char *list);
struct finding finding_at(const struct findings *findings, const char *list, size_t index);
/* For a row that is in neither list. */
struct finding finding_of_row(const struct findings *findings, size_t row);
/* How many labels are very unlikely, and have a likelier class. */
size_t findings_doubted(const struct findings *findings);
/* From 1, within the row's own file. */
size_t findings_row_number(const struct findings *findings, size_t row);

#endif
