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

static void add_point(json_t **curve, double false_rate, double true_rate) {
    if (curve) {
        *curve = json_push(*curve, json_pack("[ff]", false_rate, true_rate));
    }
}

struct ranking rank_rows(struct ranked_row *rows, size_t count, json_t **curve) {
    double positives = 0;
    for (size_t i = 0; i < count; i++) {
        positives += rows[i].positive;
    }
    const double negatives = (double)count - positives;
    if (positives == 0 || negatives == 0) {
        return (struct ranking){NAN, NAN};
    }
    qsort(rows, count, sizeof *rows, highest_first);
    add_point(curve, 0, 0);
    struct ranking sums = {0};
    double hits = 0;
    double drawn = 0; /* the sum of the two rates at the latest point */
    for (size_t first = 0, end = 0; first < count; first = end) {
        double found = 0;
        for (; end < count && rows[end].score == rows[first].score; end++) {
            found += rows[end].positive;
        }
        sums.roc_auc += ((double)(end - first) - found) * (hits + found / 2);
        hits += found;
        sums.average_precision += found * hits / (double)end;
        const double false_rate = ((double)end - hits) / negatives;
        if (end == count || false_rate + hits / positives >= drawn + CURVE_STEP) {
            add_point(curve, false_rate, hits / positives);
            drawn = false_rate + hits / positives;
        }
    }
    return (struct ranking){sums.roc_auc / positives / negatives,
                            sums.average_precision / positives};
}
