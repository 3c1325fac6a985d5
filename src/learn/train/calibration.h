/* Temperature scaling (Guo and others, 2017): one divisor of the logits, fitted to held-out rows,
 * which makes the probabilities honest and changes no label. */
#ifndef PSBC_LEARN_TRAIN_CALIBRATION_H
#define PSBC_LEARN_TRAIN_CALIBRATION_H

#include "learn/train/trainer.h"

#define MIN_TEMPERATURE 0.1
#define MAX_TEMPERATURE 20.0

/* The one with the least log loss for logits[held rows][classes], under factors[classes]. */
double best_temperature(const struct problem *problem, const double *class_factors,
                        struct subset held, const float *logits);
/* The share s for which (1 - s) first + s second, at its best temperature, has the least log loss.
 */
double best_share(const struct problem *problem, const double *class_factors, struct subset held,
                  const float *first, const float *second);
struct loss_totals score_logits(const struct problem *problem, const double *class_factors,
                                struct subset held, const float *logits, double temperature);
/* Sets the temperature of a trainer's member, whose network has a logit for each class. The rows'
 * accuracy goes into the history, if that has none. */
psbc_status calibrate(const struct trainer *trainer, struct subset held);

#endif
