/* How well a score ranks the rows of one class above the others. Only the class's own rows are
 * kept; the others are counted between them. */
#ifndef PSBC_LEARN_ASSESS_RANKING_H
#define PSBC_LEARN_ASSESS_RANKING_H

#include <jansson.h>
#include <stdint.h>

struct ranked_row {
    double score;
    uint32_t above, tied; /* others since the row before, and others with this score */
};

struct class_rows {
    struct ranked_row *rows;
    size_t count;
};

struct ranking {
    double roc_auc, average_precision; /* NaN unless there are rows of both sorts */
};

/* Call these three in order, the second for each row of another class. */
void ranking_sort(struct class_rows own);
void ranking_add_other(struct class_rows own, double score);
/* `curve` may be NULL, or points to a list, to which the ROC curve is added as pairs of a false and
 * a true positive rate; see json_push(). Rows of equal score count together. */
struct ranking ranking_finish(struct class_rows own, size_t others, json_t **curve);

#endif
