/* Least squares masks a class that lies between two others, as a medium grade does: its score is
 * hardly ever the largest. A linear discriminant of the scores brings it back, and is still linear
 * in the values (Hastie, Tibshirani and Buja, 1994). */
#ifndef PSBC_LEARN_SOLVE_DISCRIMINANT_H
#define PSBC_LEARN_SOLVE_DISCRIMINANT_H

#include "learn/train/trainer.h"
#include "model/linear_readout.h"

/* Some rows' scores from a regression, each [rows][classes]. */
struct regression_scores {
    struct subset rows;
    const double *class_factors;
    const float *fitted;
    float *left_out;
};

/* If the discriminant clearly lowers the log loss of the left-out scores,
 * both they and the read-out are put through it. */
psbc_status unmask_classes(const struct fit *fit, struct regression_scores scores,
                           const struct linear_readout *readout);

#endif
