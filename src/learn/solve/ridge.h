/* Ridge regression: the W that minimises |T - X W^T|^2 + penalty |W|^2, with each row's residual
 * had it been left out, which is its own residual over 1 - h (Allen, 1974).
 *
 * With no more rows than values it solves the dual system, in X X^T. With more it sums X^T X over
 * chunks of rows, so its time is linear in them and its memory does not grow. */
#ifndef PSBC_LEARN_SOLVE_RIDGE_H
#define PSBC_LEARN_SOLVE_RIDGE_H

#include "learn/solve/panels.h"

struct ridge_trial {
    double penalty, error; /* the sum of the squared leave-one-out residuals */
    float *solution;       /* panels of the outputs */
    float *residuals;      /* [rows][outputs] */
    float *slack;          /* [rows]: 1 - h */
};

struct ridge {
    /* The caller sets these four first. The width is a multiple of PAD. */
    struct crew crew;
    size_t total_rows, width, outputs;

    size_t chunks, capacity; /* how many the rows come in, and the most in one */
    /* The caller fills these for each chunk. Only the last one's rows get residuals. */
    size_t rows;
    float *x, *targets; /* [rows][width], whose mean square length is near 1; [rows][outputs] */
    bool *judged;       /* [rows]: whether it counts in the error */

    struct ridge_trial best, trial;
    float *weights; /* [outputs][width] */
    float *cross;   /* T^T X, like the weights */
    struct triangle gram, factor;
    float *room;
};

void ridge_build(struct ridge *self, struct arena *arena);
psbc_status ridge_add_chunk(struct ridge *self);
/* Fills `weights` and `best`. A penalty of 0 asks for the one with the least error. */
psbc_status ridge_solve(struct ridge *self, double penalty);

#endif
