#include "model/missing_sites.h"

/* Long, so that the phase can near its limits in the few steps that a small table gets. */
#define PHASE_STEP 4.0F

float missing_rate(const struct moments *moments, const struct schema *schema, size_t feature) {
    const size_t present = moments->present[feature];
    return present > 0 && present < moments->rows &&
                   schema_column_around(schema, feature).first == feature
               ? (float)((double)(moments->rows - present) / (double)moments->rows)
               : 0;
}

size_t missing_count(const struct moments *moments, const struct schema *schema) {
    size_t count = 0;
    for (size_t f = 0; f < moments->features; f++) {
        count += missing_rate(moments, schema, f) > 0;
    }
    return count;
}

void missing_sites_build(struct missing_sites *self, struct network *network, struct arena *arena,
                         size_t outputs) {
    const size_t count = network->config.sizes.missing;
    *self = (struct missing_sites){count, outputs, .sum_count = count * outputs};
    if (count > 0) {
        self->beta = network_declare(
            network,
            (struct tensor){
                "missing_beta", {outputs, count}, RATE_U, .decays = true, .decay_target = 0.5F});
        self->signs = TAKE(arena, float, self->sum_count);
    }
}

void missing_sites_declare_fixed(struct missing_sites *self, struct network *network) {
    if (self->count > 0) {
        self->features =
            network_declare(network, (struct tensor){"missing_source", .shape = {self->count}});
        self->rate =
            network_declare(network, (struct tensor){"missing_rate", .shape = {self->count}});
    }
}

void missing_sites_fit(struct missing_sites *self, const struct moments *moments,
                       const struct schema *schema) {
    for (size_t f = 0, k = 0; k < self->count; f++) {
        self->features[k] = (float)f;
        self->rate[k] = missing_rate(moments, schema, f);
        k += self->rate[k] > 0;
    }
}

psbc_status missing_sites_check(const struct missing_sites *self, size_t features) {
    for (size_t k = 0; k < self->count; k++) {
        if (self->features[k] < 0 || self->features[k] >= (float)features || self->rate[k] < 0 ||
            self->rate[k] > 1) {
            return FAIL(PSBC_BAD_DATA,
                        "site %zu for missing values needs a feature and a rate from 0 to 1",
                        k + 1);
        }
    }
    return PSBC_OK;
}

void missing_sites_init_weights(struct missing_sites *self) {
    for (size_t i = 0; i < self->sum_count; i++) {
        self->beta[i] = 0.5F;
    }
}

void missing_sites_prepare(struct missing_sites *self, const struct kernels *kernels,
                           float factor) {
    self->factor = factor;
    kernels->phase_signs(self->sum_count, PHASE_STEP, self->beta, self->signs);
    kernels->rescale(self->sum_count, factor, 0, self->signs, self->signs);
}

float missing_site_value(const struct missing_sites *self, const struct row_pointers *rows,
                         size_t row, size_t k) {
    const float indicator =
        missing_indicator(value_in(rows->at[row], rows->type, (size_t)self->features[k]));
    return isnan(indicator) ? 0 : (indicator - self->rate[k]) / 2;
}

void missing_sites_forward(const struct missing_sites *self, const struct row_pointers *rows,
                           float *outputs) {
    for (size_t k = 0; k < self->count; k++) {
        for (size_t row = 0; row < rows->count; row++) {
            const float z = missing_site_value(self, rows, row, k);
            for (size_t o = 0; o < self->outputs; o++) {
                outputs[row * self->outputs + o] += self->signs[o * self->count + k] * z;
            }
        }
    }
}

void missing_sites_backward(const struct missing_sites *self, const struct row_pointers *rows,
                            const float *output_gradients, float *sums) {
    for (size_t k = 0; k < self->count; k++) {
        for (size_t row = 0; row < rows->count; row++) {
            const float z = missing_site_value(self, rows, row, k);
            for (size_t o = 0; o < self->outputs; o++) {
                sums[o * self->count + k] += output_gradients[row * self->outputs + o] * z;
            }
        }
    }
}

float missing_sites_finish_gradient(const struct missing_sites *self, const struct network *network,
                                    float *sums, float *gradient) {
    if (self->count == 0) {
        return 0;
    }
    const struct kernels *kernels = network->kernels;
    const float of_log_factor = kernels->dot(self->sum_count, self->signs, sums);
    kernels->rescale(self->sum_count, self->factor, 0, sums, sums);
    kernels->phase_signs_back(self->sum_count, PHASE_STEP, self->beta, sums,
                              gradient_of(network, self->beta, gradient));
    return of_log_factor;
}
