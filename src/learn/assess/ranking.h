/* How well a score ranks the rows of one class above the others. */
#ifndef PSBC_LEARN_ASSESS_RANKING_H
#define PSBC_LEARN_ASSESS_RANKING_H

#include <jansson.h>
#include <stdbool.h>

struct ranked_row {
    double score;
    bool positive;
};

struct ranking {
    double roc_auc, average_precision; /* NaN unless there are rows of both sorts */
};

/* Sorts the rows. `curve` may be NULL, or points to a list, to which the ROC curve is added as
 * pairs of a false and a true positive rate; see json_push(). Rows of equal score count together.
 */
struct ranking rank_rows(struct ranked_row *rows, size_t count, json_t **curve);

#endif
