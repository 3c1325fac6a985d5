#include "model/mixture/parts/readout.h"

#include <math.h>
#include <string.h>

void readout_build(struct readout *readout, struct network *network, struct arena *arena,
                   struct grid values, struct readout_plan plan) {
    const size_t classes = network->config.classes;
    const size_t width = values.height * values.width * values.species;
    *readout = (struct readout){classes, width, (float)network->config.settings.dt_p,
                                .base = (float)(plan.reach / sqrt((double)width))};
    readout->beta = network_declare(
        network, (struct tensor){"beta",
                                 {classes, values.height, values.width, values.species},
                                 RATE_P,
                                 .decays = true,
                                 .decay_target = 0.5F});
    readout->bias = network_declare(network, (struct tensor){"bias", {classes}, .rate = RATE_P});
    readout->log_gain = network_declare(
        network, (struct tensor){"log_gain", {1}, RATE_P, .lr_scale = plan.gain_lr_scale});
    readout->signs = TAKE(arena, float, size_product(classes, width));
    missing_sites_build(&readout->missing, network, arena, classes);
    readout->missing_sums = round_up(classes * width + classes, PAD);
    readout->sum_count = readout->missing_sums + readout->missing.sum_count;
    network->outputs = classes;
}

void readout_init_weights(struct readout *readout, struct random *random) {
    random_normals(random, readout->beta, readout->classes * readout->width, 0.5, 0.01);
    missing_sites_init_weights(&readout->missing);
}

void readout_prepare(struct readout *readout, const struct kernels *kernels) {
    const size_t count = readout->classes * readout->width;
    readout->gain = readout->base * expf(*readout->log_gain);
    kernels->phase_signs(count, readout->dt, readout->beta, readout->signs);
    kernels->rescale(count, readout->gain, 0, readout->signs, readout->signs);
    missing_sites_prepare(&readout->missing, kernels, readout->gain);
}

void readout_forward(const struct readout *readout, const struct kernels *kernels, size_t rows,
                     const float *values, float *logits) {
    kernels->dots(rows, readout->classes, readout->width, values, readout->signs, logits);
    for (size_t i = 0; i < rows; i++) {
        kernels->add_scaled(readout->classes, 1, readout->bias, logits + i * readout->classes);
    }
}

void readout_backward(const struct readout *readout, const struct kernels *kernels, size_t rows,
                      const float *values, const float *output_gradients, size_t first,
                      float *adjoint, float *sums) {
    const size_t classes = readout->classes;
    const size_t width = readout->width;
    kernels->multiply(&(struct product){rows, width - first, classes, .a = output_gradients,
                                        .a_row = classes, .a_step = 1, .b = readout->signs + first,
                                        .b_row = width, .c = adjoint, .c_row = width - first});
    kernels->multiply(&(struct product){
        classes, width, rows, .a = output_gradients, .a_row = 1, .a_step = classes, .b = values,
        .b_row = width, .start = sums, .start_row = width, .c = sums, .c_row = width});
    for (size_t i = 0; i < rows; i++) {
        kernels->add_scaled(classes, 1, output_gradients + i * classes, sums + classes * width);
    }
}

void readout_finish_gradient(const struct readout *readout, const struct network *network,
                             float *sums, float *gradient) {
    const struct kernels *kernels = network->kernels;
    const size_t count = readout->classes * readout->width;
    *gradient_of(network, readout->log_gain, gradient) =
        kernels->dot(count, readout->signs, sums) +
        missing_sites_finish_gradient(&readout->missing, network, sums + readout->missing_sums,
                                      gradient);
    memcpy(gradient_of(network, readout->bias, gradient), sums + count,
           readout->classes * sizeof *sums);
    kernels->rescale(count, readout->gain, 0, sums, sums);
    kernels->phase_signs_back(count, readout->dt, readout->beta, sums,
                              gradient_of(network, readout->beta, gradient));
}

psbc_status readout_phases(const struct network *network, psbc_array **phases) {
    const struct tensor *beta = network_find(network, "beta");
    TRY(array_new(beta->rank, beta->shape, phases));
    float *values = (*phases)->values;
    network->kernels->phase_signs(beta->size, (float)network->config.settings.dt_p,
                                  network->values + beta->offset, values);
    network->kernels->rescale(beta->size, -0.5F, 0.5F, values, values);
    return PSBC_OK;
}
