/* The residuals that a group of rows would have, had all of it been left out of a ridge regression:
 * (I - H)^-1 times its own, where H is the group's block of the hat matrix. */
#ifndef PSBC_LEARN_SOLVE_LEFT_OUT_H
#define PSBC_LEARN_SOLVE_LEFT_OUT_H

#include "learn/solve/ridge.h"

/* The time grows with the cube of a group's rows. */
enum { LARGEST_LEFT_OUT = 1024 };

/* Fills the candidate's `left_out` from its residuals and the ridge's `whitened` rows. */
psbc_status leave_groups_out(struct ridge *ridge);

#endif
