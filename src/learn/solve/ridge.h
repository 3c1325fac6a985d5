/* Ridge regression: the W that minimises |T - X W^T|^2 + penalty |W|^2, with each row's residual
 * had it been left out, which is its own residual over 1 - h (Allen, 1974).
 *
 * With no more rows than values it solves the dual system, in X X^T. With more it sums X^T X over
 * chunks of rows, so its time is linear in them and its memory does not grow. */
#ifndef PSBC_LEARN_SOLVE_RIDGE_H
#define PSBC_LEARN_SOLVE_RIDGE_H

#include "learn/solve/panels.h"

struct ridge_candidate {
    double penalty, error;   /* the sum of the squared leave-one-out residuals */
    float *solution;         /* panels of the outputs */
    float *residuals;        /* [rows][outputs] */
    float *left_out, *slack; /* like those, and [rows]: their quotient is the left-out residual */
};

struct ridge {
    /* The caller sets these six first. The width is a multiple of PAD. */
    struct crew crew;
    size_t total_rows, width, outputs;
    bool has_groups;          /* of rows that are left out together */
    bool seeks_faint_signals; /* down to the least penalty that the rounding leaves any sense in */

    size_t chunks, capacity; /* how many the rows come in, and the most in one */
    /* The caller fills these for each chunk. Only the last one's rows get residuals. */
    size_t rows;
    float *x, *targets; /* [rows][width], whose mean square length is near 1; [rows][outputs] */
    bool *judged;       /* [rows]: whether it counts in the error */
    size_t *group_rows; /* [rows], with groups: at a group's first row its size, and otherwise 0 */

    struct ridge_candidate best, latest;
    float *weights; /* [outputs][width] */
    float *cross;   /* T^T X, like the weights */
    struct triangle gram, factor;
    float *whitened; /* with groups: panels of L^-1 x, or in the dual of L^-1 e, for each row */
    float *room;
};

static inline bool ridge_is_dual(const struct ridge *self) {
    return self->total_rows <= self->width;
}

void ridge_build(struct ridge *self, struct arena *arena);
/* Forgets the rows and the solution. */
void ridge_restart(struct ridge *self);
psbc_status ridge_add_chunk(struct ridge *self);
/* Fills `weights` and `best`. A penalty of 0 asks for the one with the least error. */
psbc_status ridge_solve(struct ridge *self, double penalty);

#endif
