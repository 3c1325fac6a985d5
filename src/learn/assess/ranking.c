#include "learn/assess/ranking.h"

#include "base/json.h"

#include <math.h>
#include <stdlib.h>

/* Points of the curve are at least this far apart. */
#define CURVE_STEP 0.01

static int highest_first(const void *first, const void *second) {
    const double a = ((const struct ranked_row *)first)->score;
    const double b = ((const struct ranked_row *)second)->score;
    return (a < b) - (a > b);
}

void ranking_sort(struct class_rows own) {
    qsort(own.rows, own.count, sizeof *own.rows, highest_first);
}

void ranking_add_other(struct class_rows own, double score) {
    size_t first = 0; /* becomes the first row that is not above the score */
    for (size_t end = own.count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (own.rows[middle].score > score) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    if (first < own.count) {
        own.rows[first].tied += own.rows[first].score == score;
        own.rows[first].above += own.rows[first].score != score;
    }
}

/* `drawn` is the sum of the two rates at the latest point. */
static void add_point(json_t **curve, double false_rate, double true_rate, double *drawn) {
    const double sum = false_rate + true_rate;
    if (curve && (sum >= *drawn + CURVE_STEP || (sum == 2 && *drawn < 2))) {
        *curve = json_push(*curve, json_pack("[ff]", false_rate, true_rate));
        *drawn = sum;
    }
}

struct ranking ranking_finish(struct class_rows own, size_t others, json_t **curve) {
    if (own.count == 0 || others == 0) {
        return (struct ranking){NAN, NAN};
    }
    const double positives = (double)own.count;
    const double negatives = (double)others;
    struct ranking sums = {0};
    double passed = 0; /* of the others */
    double drawn = -1;
    add_point(curve, 0, 0, &drawn);
    for (size_t first = 0, end = 0; first < own.count; first = end) {
        const struct ranked_row row = own.rows[first];
        while (++end < own.count && own.rows[end].score == row.score) {
        }
        const double found = (double)(end - first);
        passed += row.above;
        add_point(curve, passed / negatives, (double)first / positives, &drawn);
        sums.roc_auc += found * (negatives - passed - row.tied / 2.0);
        passed += row.tied;
        add_point(curve, passed / negatives, (double)end / positives, &drawn);
        sums.average_precision += found * (double)end / ((double)end + passed);
    }
    add_point(curve, 1, 1, &drawn);
    return (struct ranking){sums.roc_auc / positives / negatives,
                            sums.average_precision / positives};
}
