#include "learn/train/calibration.h"

#include "learn/train/logits.h"
#include "model/loss.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LOGITS = 1 << 20, BISECTIONS = 24, NEWTON_STEPS = 8 };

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

/* The derivatives of the log loss of factors[0] first + factors[1] second. */
struct blend_slopes {
    double gradient[2], hessian[2][2];
};

static void add_blend_slopes(size_t classes, size_t target, double weight, const double factors[2],
                             const float *const logits[2], struct blend_slopes *slopes) {
    double largest = -INFINITY;
    for (size_t k = 0; k < classes; k++) {
        const double logit = factors[0] * logits[0][k] + factors[1] * logits[1][k];
        largest = logit > largest ? logit : largest;
    }
    double total = 0;
    double sums[2] = {0};
    double products[2][2] = {{0}};
    for (size_t k = 0; k < classes; k++) {
        const double odds = exp(factors[0] * logits[0][k] + factors[1] * logits[1][k] - largest);
        total += odds;
        for (size_t a = 0; a < 2; a++) {
            sums[a] += odds * logits[a][k];
            products[a][0] += odds * logits[a][k] * logits[0][k];
            products[a][1] += odds * logits[a][k] * logits[1][k];
        }
    }
    for (size_t a = 0; a < 2; a++) {
        slopes->gradient[a] += weight * (sums[a] / total - logits[a][target]);
        for (size_t b = 0; b < 2; b++) {
            slopes->hessian[a][b] += weight * (products[a][b] - sums[a] * sums[b] / total) / total;
        }
    }
}

/* By how much the log loss is below that of even odds. */
static double gain_of(const struct problem *problem, const double *class_factors,
                      struct subset held, const float *logits) {
    const struct loss_totals totals = score_logits(problem, class_factors, held, logits, 1);
    return log((double)problem->classes) - totals.loss / totals.weight;
}

/* Newton's method, on logits that are each calibrated. A weak prior holds both factors near 1/2,
 * where the rows cannot tell them apart. */
double best_share(const struct problem *problem, const double *class_factors, struct subset held,
                  const float *first, const float *second) {
    const double prior = 1;
    const double longest_step = 0.3;
    const double least_gain = 0.05; /* of the first's */
    const size_t classes = problem->classes;
    /* Logits that know nothing are calibrated to about 0, so the prior would keep their share. */
    if (gain_of(problem, class_factors, held, second) <
        least_gain * gain_of(problem, class_factors, held, first)) {
        return 0;
    }
    double mean_weight = 0;
    for (size_t i = 0; i < held.count; i++) {
        mean_weight += loss_weight(problem, class_factors, held.rows[i]) / (double)held.count;
    }
    double factors[2] = {0.5, 0.5};
    for (size_t step = 0; step < NEWTON_STEPS && mean_weight > 0; step++) {
        struct blend_slopes slopes = {{prior * (factors[0] - 0.5), prior * (factors[1] - 0.5)},
                                      {{prior, 0}, {0, prior}}};
        for (size_t i = 0; i < held.count; i++) {
            add_blend_slopes(
                classes, target_of(problem, held.rows[i]),
                loss_weight(problem, class_factors, held.rows[i]) / mean_weight, factors,
                (const float *const[]){first + i * classes, second + i * classes}, &slopes);
        }
        const double *g = slopes.gradient;
        double(*h)[2] = slopes.hessian;
        const double determinant = h[0][0] * h[1][1] - h[0][1] * h[1][0];
        const double move[2] = {(h[1][1] * g[0] - h[0][1] * g[1]) / determinant,
                                (h[0][0] * g[1] - h[1][0] * g[0]) / determinant};
        const double damping = fmax(hypot(move[0], move[1]) / longest_step, 1);
        factors[0] -= move[0] / damping;
        factors[1] -= move[1] / damping;
    }
    return !(factors[1] > 0) ? 0 : factors[1] / (fmax(factors[0], 0) + factors[1]);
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
