/* A row's loss: the squared error of the score for `paper`, and cross-entropy for the others. */
#ifndef PSBC_MODEL_LOSS_H
#define PSBC_MODEL_LOSS_H

#include "model/network.h"

struct targets {
    size_t classes[TILE];
    double weights[TILE];
};

/* The rows' weighted sum. Also sets output_gradients[rows][outputs] to `share` times its
 * derivatives. */
double tile_loss(const struct network *network, size_t rows, const float *outputs,
                 const struct targets *targets, double share, float *output_gradients);

/* With two classes a tie is class 1, as a score of exactly 1/2 is in the paper. */
static inline size_t predicted_class(const float *outputs, size_t count) {
    if (count <= 2) {
        return outputs[count - 1] >= (count == 2 ? outputs[0] : 0);
    }
    size_t best = 0;
    for (size_t k = 1; k < count; k++) {
        best = outputs[k] > outputs[best] ? k : best;
    }
    return best;
}

#endif
