#include "model/linear_readout.h"

#include <math.h>

void linear_readout_build(struct linear_readout *self, struct network *network, size_t width) {
    const size_t classes = network->config.classes;
    *self = (struct linear_readout){classes, width, .part_ends = {width}, .part_count = 1};
    self->weights =
        network_declare(network, (struct tensor){"readout", {classes, width}, .rate = RATE_P});
    self->bias = network_declare(network, (struct tensor){"bias", {classes}, .rate = RATE_P});
    network->linear = self;
    network->outputs = classes;
}

void linear_readout_declare_fixed(struct linear_readout *self, struct network *network) {
    const size_t width = self->width;
    self->centre = network_declare(network, (struct tensor){"readout_centre", .shape = {width}});
    self->gain = network_declare(network, (struct tensor){"readout_gain", .shape = {width}});
    self->ridge = network_declare(network, (struct tensor){"ridge", .shape = {1}});
}

void linear_readout_standardise(const struct linear_readout *self, float *restrict values) {
    const float *restrict centre = self->centre;
    const float *restrict gain = self->gain;
    for (size_t i = 0; i < self->width; i++) {
        values[i] = gain[i] * (values[i] - centre[i]);
    }
}

void linear_readout_forward(const struct network *network, const float *values, float *logits) {
    const struct linear_readout *self = network->linear;
    network->kernels->dots(1, self->classes, self->width, values, self->weights, logits);
    network->kernels->add_scaled(self->classes, 1, self->bias, logits);
}

psbc_status linear_readout_phases(const struct network *network, psbc_array **phases) {
    const struct linear_readout *self = network->linear;
    const size_t count = self->classes * self->width;
    TRY(array_new(4, (size_t[]){self->classes, 1, 1, self->width}, phases));
    float range[2] = {-1e-30F, 1e-30F};
    network->kernels->widen_range(count, self->weights, range);
    const float largest = fmaxf(-range[0], range[1]);
    for (size_t i = 0; i < count; i++) {
        (*phases)->values[i] = (1 - self->weights[i] / largest) / 2;
    }
    return PSBC_OK;
}
