/* The losses that a kind of model can choose from; each is a loss_fn. */
#ifndef PSBC_MODEL_LOSS_H
#define PSBC_MODEL_LOSS_H

#include "model/network.h"

struct targets {
    size_t classes[TILE];
    double weights[TILE];
    float smoothing; /* the fraction of each label that is spread over all the classes */
};

/* (Mean(S(U)) - label)^2, twice the paper's (2.11), where the one output is Mean(S(U)) - 1/2. */
double squared_error_loss(size_t rows, size_t outputs, const float *margins,
                          const struct targets *targets, double factor, float *gradients);
/* Cross-entropy where the one output is the log-odds of class 1. */
double logistic_loss(size_t rows, size_t outputs, const float *log_odds,
                     const struct targets *targets, double factor, float *gradients);
/* Cross-entropy where each class has a logit. */
double cross_entropy_loss(size_t rows, size_t outputs, const float *logits,
                          const struct targets *targets, double factor, float *gradients);

/* With two classes a tie is class 1, as a score of exactly 1/2 is in the paper's (1.12). */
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
