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

static float squared_error(float margin, float wanted, float weight, float *gradient) {
    const float error = margin + (0.5F - wanted);
    *gradient = 2 * weight * error;
    return error * error;
}

double tile_loss(const struct network *network, size_t rows, const float *outputs,
                 const struct targets *targets, double share, float *output_gradients) {
    const struct settings *settings = &network->config.settings;
    const float smoothing = (float)settings->label_smoothing;
    const size_t count = network->outputs;
    double total = 0;
    for (size_t i = 0; i < rows; i++, outputs += count, output_gradients += count) {
        const size_t target = targets->classes[i];
        const float wanted = (float)(int)target;
        const float weight = (float)(targets->weights[i] * share);
        total += targets->weights[i] *
                 (settings->model == MODEL_PAPER
                      ? squared_error(*outputs, wanted, weight, output_gradients)
                  : count == 1
                      ? logistic(*outputs, smoothing / 2 + wanted * (1 - smoothing), weight,
                                 output_gradients)
                      : cross_entropy(outputs, count, target, smoothing, weight, output_gradients));
    }
    return total;
}
