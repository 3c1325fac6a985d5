/* The kernels for series. */
#include "base/memory.h"
#include "kernel_checks.h"

#include <math.h>

enum { MOST_STEPS = 80 };

static void diffuse_plainly(enum sensed form, size_t steps, double retention, const float *field,
                            double *line) {
    for (size_t t = 0; t < steps; t++) {
        const double slope = t > 0 ? (double)field[t * PAD] - field[(t - 1) * PAD] : 0;
        line[t] = form == SENSE_VALUE ? field[t * PAD] : form == SENSE_SLOPE ? slope : fabs(slope);
    }
    for (size_t t = 1; t < steps; t++) {
        line[t] += retention * (line[t - 1] - line[t]);
    }
    for (size_t t = steps; t-- > 1;) {
        line[t - 1] += retention * (line[t] - line[t - 1]);
    }
}

static void check_diffusion(const struct kernels *k, enum sensed form, size_t steps) {
    const size_t padded = round_up(steps, PAD);
    float *retention = noise(PAD);
    const struct scale_group group = {
        steps, form, retention, noise(padded * PAD), noise(padded * PAD), padded};
    double wanted[PAD][MOST_STEPS] = {{0}};
    for (size_t i = 0; i < PAD; i++) {
        retention[i] += 0.5F;
        diffuse_plainly(form, steps, retention[i], group.field + i, wanted[i]);
    }
    k->diffuse_to_scales(&group);
    for (size_t i = 0; i < PAD * padded; i++) {
        expect_near("diffuse_to_scales", group.lines[i], wanted[i / padded][i % padded]);
    }
}

static double tap_of(struct tapped_line line, size_t step, size_t tap) {
    return (line.values - TAPS / 2 * line.spacing)[step + tap * line.spacing];
}

static void check_gains(const struct kernels *k, struct tapped_line line, float *gains) {
    k->contrast_gains(line, 0.01F, gains);
    for (size_t t = 0; t < line.steps; t++) {
        double sum = 0;
        double squares = 0;
        for (size_t tap = 0; tap < TAPS; tap++) {
            sum += tap_of(line, t, tap);
            squares += tap_of(line, t, tap) * tap_of(line, t, tap);
        }
        expect_near("contrast_gains", gains[t], 1 / sqrt(0.01 + squares - sum * sum / TAPS));
    }
}

static void check_balances(const struct kernels *k, struct tapped_line line, const float *gains) {
    const size_t count = (size_t)LEVELS * PAD;
    const float *weights = noise((size_t)TAPS * PAD);
    const float *thresholds = noise(count);
    float *balances = noise(count);
    k->phase_balances(line, gains, weights, thresholds, balances);
    for (size_t i = 0; i < count; i++) {
        double above = 0;
        for (size_t t = 0; t < line.steps; t++) {
            double drive = 0;
            for (size_t tap = 0; tap < TAPS; tap++) {
                drive += weights[tap * PAD + i % PAD] * tap_of(line, t, tap);
            }
            above += drive * (gains ? gains[t] : 1) > thresholds[i];
        }
        const double fraction = above / (double)line.steps;
        expect_near("phase_balances", balances[i], sqrt(fraction) - sqrt(1 - fraction));
    }
}

size_t check_series_kernels(const struct kernels *kernels) {
    size_t mismatches = 0;
    for (size_t i = 0; i < SENSED_FORMS * COUNT_OF(check_lengths); i++) {
        const size_t steps = check_lengths[i / SENSED_FORMS];
        const size_t spacing = 1 + i % 5;
        const size_t reach = TAPS / 2 * spacing;
        const struct tapped_line line = {noise(round_up(steps, PAD) + 2 * reach) + reach, steps,
                                         spacing};
        float *gains = noise(round_up(steps, PAD));
        check_diffusion(kernels, (enum sensed)(i % SENSED_FORMS), steps);
        check_gains(kernels, line, gains);
        check_balances(kernels, line, NULL);
        check_balances(kernels, line, gains);
        mismatches += check_done();
    }
    return mismatches;
}
