#include "learn/train/calibration.h"

#include "learn/train/logits.h"
#include "model/loss.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LOGITS = 1 << 20, BISECTIONS = 24 };

/* The derivative of the log loss by 1/temperature, which falls as the temperature rises. Half a
 * row's worth of doubt is spread over the labels, so that rows without a mistake give a finite
 * answer. */
static double loss_slope(const struct problem *problem, const double *class_factors,
                         struct subset held, const float *logits, double temperature) {
    const double doubt = 0.5 / (double)(held.count + 1);
    double slope = 0;
    for (size_t i = 0; i < held.count; i++, logits += problem->classes) {
        const size_t target = target_of(problem, held.rows[i]);
        const double largest = logits[predicted_class(logits, problem->classes)];
        double total = 0;
        double expected = 0;
        double wanted = (1 - doubt) * logits[target];
        for (size_t k = 0; k < problem->classes; k++) {
            const double odds = exp((logits[k] - largest) / temperature);
            total += odds;
            expected += odds * logits[k];
            wanted += doubt * logits[k] / (double)problem->classes;
        }
        slope += loss_weight(problem, class_factors, held.rows[i]) * (expected / total - wanted);
    }
    return slope;
}

double best_temperature(const struct problem *problem, const double *class_factors,
                        struct subset held, const float *logits) {
    double low = MIN_TEMPERATURE;
    double high = MAX_TEMPERATURE;
    for (size_t i = 0; i < BISECTIONS; i++) {
        const double middle = sqrt(low * high);
        *(loss_slope(problem, class_factors, held, logits, middle) >= 0 ? &low : &high) = middle;
    }
    return low;
}

struct loss_totals score_logits(const struct problem *problem, const double *class_factors,
                                struct subset held, const float *logits, double temperature) {
    struct loss_totals totals = {0};
    for (size_t i = 0; i < held.count; i++, logits += problem->classes) {
        const size_t target = target_of(problem, held.rows[i]);
        const double weight = loss_weight(problem, class_factors, held.rows[i]);
        const size_t predicted = predicted_class(logits, problem->classes);
        double odds = 0;
        for (size_t k = 0; k < problem->classes; k++) {
            odds += exp((logits[k] - logits[predicted]) / temperature);
        }
        totals.loss += weight * (log(odds) - (logits[target] - logits[predicted]) / temperature);
        totals.correct += predicted == target ? weight : 0;
        totals.weight += weight;
    }
    return totals;
}

psbc_status calibrate(const struct trainer *trainer, struct subset held) {
    const struct fit *fit = &trainer->fit;
    held.count = size_min(held.count, MAX_LOGITS / fit->problem.classes);
    float *logits = NEW(float, held.count * fit->problem.classes);
    const psbc_status status =
        subset_logits(trainer->member->network, held, NULL, fit->threads, logits);
    if (status == PSBC_OK) {
        struct member *member = trainer->member;
        member->temperature = best_temperature(&fit->problem, trainer->class_factors, held, logits);
        float *recorded = member_held_out_accuracy(member);
        /* A continued network may have seen these rows. */
        if (recorded && isnan(*recorded) && !fit->start) {
            const struct loss_totals totals =
                score_logits(&fit->problem, trainer->class_factors, held, logits, 1);
            *recorded = (float)(totals.correct / totals.weight);
            member->held_out_rows = held.count;
        }
    }
    free(logits);
    return status;
}
