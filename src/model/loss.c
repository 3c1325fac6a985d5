#include "model/loss.h"

#include <math.h>

static float logistic(float log_odds, float wanted, float weight, float *gradient) {
    const float small = expf(-fabsf(log_odds));
    /* Chosen from a table, since a branch would be guessed wrongly half of the time. */
    const float odds[2] = {small, 1};
    *gradient = weight * (odds[log_odds >= 0] / (1 + small) - wanted);
    return (log_odds + fabsf(log_odds)) / 2 - wanted * log_odds + logf(1 + small);
}

static float cross_entropy(const float *logits, size_t classes, size_t target, float smoothing,
                           float weight, float *output_gradients) {
    const float largest = logits[predicted_class(logits, classes)];
    float total = 0;
    for (size_t k = 0; k < classes; k++) {
        total += output_gradients[k] = expf(logits[k] - largest);
    }
    float loss = logf(total);
    for (size_t k = 0; k < classes; k++) {
        const float wanted = smoothing / (float)classes + (k == target ? 1 - smoothing : 0);
        loss -= wanted * (logits[k] - largest);
        output_gradients[k] = weight * (output_gradients[k] / total - wanted);
    }
    return loss;
}

double squared_error_loss(size_t rows, size_t outputs, const float *margins,
                          const struct targets *targets, double factor, float *gradients) {
    (void)outputs;
    double total = 0;
    for (size_t i = 0; i < rows; i++) {
        const float error = margins[i] + (0.5F - (float)(int)targets->classes[i]);
        gradients[i] = 2 * (float)(targets->weights[i] * factor) * error;
        total += targets->weights[i] * (error * error);
    }
    return total;
}

double logistic_loss(size_t rows, size_t outputs, const float *log_odds,
                     const struct targets *targets, double factor, float *gradients) {
    (void)outputs;
    const float smoothing = targets->smoothing;
    double total = 0;
    for (size_t i = 0; i < rows; i++) {
        const float wanted = smoothing / 2 + (float)(int)targets->classes[i] * (1 - smoothing);
        total +=
            targets->weights[i] *
            logistic(log_odds[i], wanted, (float)(targets->weights[i] * factor), &gradients[i]);
    }
    return total;
}

double cross_entropy_loss(size_t rows, size_t outputs, const float *logits,
                          const struct targets *targets, double factor, float *gradients) {
    double total = 0;
    for (size_t i = 0; i < rows; i++) {
        total += targets->weights[i] * cross_entropy(logits + i * outputs, outputs,
                                                     targets->classes[i], targets->smoothing,
                                                     (float)(targets->weights[i] * factor),
                                                     gradients + i * outputs);
    }
    return total;
}
