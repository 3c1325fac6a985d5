/* The direction of Muon (Jordan and others, 2024) for a square matrix of weights: its gradient with
 * Nesterov momentum, with the singular values brought near 1.
 *
 * Species that start as copies of a few pixels are strongly correlated, so a coupling's gradient
 * has a few large singular values. Adam scales entry by entry, and cannot even those out. */
#ifndef PSBC_LEARN_TRAIN_MUON_H
#define PSBC_LEARN_TRAIN_MUON_H

#include "kernels/kernels.h"

/* All arrays are [side][side]. Updates the momentum, and turns the gradient into the direction. */
void muon_direction(const struct kernels *kernels, size_t side, float *gradient, float *momentum,
                    float *const spare[2]);

#endif
