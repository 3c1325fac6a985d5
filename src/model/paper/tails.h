/* Keeps an outlier or a heavy tail from squeezing a feature's other values into one point of the
 * min-max scaling. Such a feature first goes through
 *
 *     x' = centre + spread asinh((x - centre) / spread),
 *
 * which is nearly x within a spread of the centre and logarithmic beyond, so it keeps the order.
 * The centre is the median, and the spread the median distance from it of the values that differ.
 */
#ifndef PSBC_MODEL_PAPER_TAILS_H
#define PSBC_MODEL_PAPER_TAILS_H

#include "model/scaling.h"

enum { TAIL_FEATURE, TAIL_CENTRE, TAIL_SPREAD, TAIL_TERMS };

struct tails {
    size_t count, features;
    float *terms; /* tensor [count][TAIL_TERMS] */
};

/* Fills terms[at most features][TAIL_TERMS] for the features that need it, and returns how many. */
size_t tails_choose(struct subset subset, const struct moments *moments, float *terms);
void tails_build(struct tails *self, struct network *network);
/* Fits the scaling of those features again, to their compressed values. */
psbc_status tails_rescale(const struct tails *self, struct subset subset, struct scaling *scaling);
/* Checks the tensor, which may come from a file. */
psbc_status tails_check(const struct tails *self);
/* Writes the rows as compressed values[count][features]. */
void tails_compress(const struct tails *self, const struct row_pointers *rows, float *values);
/* Those values as rows, with their addresses in `at`. */
struct row_pointers tails_rows(const struct tails *self, size_t count, const float *values,
                               const void *at[TILE + ROWS_AHEAD]);

#endif
