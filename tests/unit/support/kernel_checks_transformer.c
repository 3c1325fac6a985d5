/* The kernels of a transformer. */
#include "base/memory.h"
#include "kernel_checks.h"

#include <math.h>

/* `count` values within `reach` of 0, and then zeros up to a whole number of vectors. */
static float *padded_noise(size_t count, float reach) {
    float *values = noise(round_up(count, PAD));
    for (size_t i = 0; i < round_up(count, PAD); i++) {
        values[i] *= i < count ? 2 * reach : 0;
    }
    return values;
}

static void check_layer_norm(const struct kernels *k, size_t width) {
    const float *values = padded_noise(width, 9);
    const float *gains = padded_noise(width, 1);
    const float *biases = padded_noise(width, 1);
    float *out = noise(round_up(width, PAD));
    k->layer_norm(width, 0.25F, gains, biases, values, out);
    double mean = 0;
    double variance = 0.25;
    for (size_t i = 0; i < width; i++) {
        mean += values[i] / (double)width;
    }
    for (size_t i = 0; i < width; i++) {
        variance += (values[i] - mean) * (values[i] - mean) / (double)width;
    }
    for (size_t i = 0; i < round_up(width, PAD); i++) {
        expect_near("layer_norm", out[i],
                    gains[i] * (values[i] - mean) / sqrt(variance) + biases[i]);
    }
}

static void check_activations(const struct kernels *k, size_t count, float reach) {
    const float *values = padded_noise(count, reach);
    const float *linear = noise(count);
    float *out[4];
    for (size_t i = 0; i < 4; i++) {
        out[i] = noise(count);
        k->rescale(count, 1, 0, values, out[i]);
    }
    const float divisor = k->exponentiate(count, out[0]);
    k->gelu(count, out[1]);
    k->gate(count, linear, out[2]);
    k->add_product(count, linear, linear, out[3]);
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += exp((double)values[i]);
    }
    for (size_t i = 0; i < count; i++) {
        const double x = values[i];
        expect_near("exponentiate", out[0][i] / divisor, exp(x) / total);
        expect_near("gelu", out[1][i], x * (1 + erf(x / sqrt(2))) / 2);
        expect_near("gate", out[2][i], linear[i] * x / (1 + exp(-x)));
        expect_near("add_product", out[3][i], x + linear[i] * linear[i]);
    }
}

size_t check_transformer_kernels(const struct kernels *kernels) {
    size_t mismatches = 0;
    for (size_t i = 0; i < COUNT_OF(check_lengths); i++) {
        check_layer_norm(kernels, check_lengths[i]);
        check_activations(kernels, round_up(check_lengths[i], PAD), i % 2 ? 3 : 200);
        mismatches += check_done();
    }
    return mismatches;
}
