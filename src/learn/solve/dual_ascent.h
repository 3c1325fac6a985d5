/* Fits a linear path to rows of any width, by stochastic dual coordinate ascent (Shalev-Shwartz and
 * Zhang, 2013) on the sparsemax loss (Martins and Astudillo, 2016). With a row's scores z = W x,
 * its label y as a 1 among 0s, and p the point nearest to z whose parts are not negative and sum to
 * 1,
 *
 *     W minimises  sum (|y - z|^2 - |p - z|^2) + penalty |W|^2,    so  W = sum (y - p) x / penalty.
 *
 * Under a large penalty this is ridge regression. Under a small one a row that is classified well
 * has p = y and costs nothing, as in a support vector machine. */
#ifndef PSBC_LEARN_SOLVE_DUAL_ASCENT_H
#define PSBC_LEARN_SOLVE_DUAL_ASCENT_H

#include "learn/train/trainer.h"

/* Each run starts from where the last one ended, and may have more rows or another penalty. */
struct dual_ascent {
    struct member member;
    double penalty;   /* of the last run, or 0 */
    float *residuals; /* [data rows][classes]: y - p, times the row's weight */
};

/* `self` starts as all zeros, and is to be cleared even after a failure. A path that is continued
 * has one run, in which the penalty is on how far it moves. */
psbc_status dual_ascent_run(struct dual_ascent *self, const struct fit *fit, double penalty);
void dual_ascent_clear(struct dual_ascent *self);

#endif
