/* The kernels that read users' rows, and those that work on the weights. */
#include "base/memory.h"
#include "kernel_checks.h"

#include <math.h>
#include <string.h>

struct scene {
    size_t features, padded;
    struct affine affine;
    struct reaction reaction;
    const void *at[TILE + ROWS_AHEAD];
    struct row_pointers rows;
};

static void set_scene(struct scene *s, size_t features, size_t layers, size_t count, int source) {
    const size_t padded = round_up(features, PAD);
    *s = (struct scene){features,
                        padded,
                        {features, noise(padded), noise(padded), noise(padded), noise(padded)},
                        .reaction = {layers, 0.4F, noise(layers * padded), noise(padded),
                                     noise(LAST_TERMS * padded), 0}};
    s->rows = (struct row_pointers){s->at, count, source == 2 ? PSBC_FLOAT32 : PSBC_UINT8,
                                    source == 0 ? ROWS_IN_RANGE : ROWS_RAW};
    for (size_t f = 0; f < padded; f++) {
        const float used = f < features ? 1 : 0;
        s->affine.scale[f] *= used * (source == 2 ? 2 : 1.0F / 512);
        s->affine.offset[f] *= used / 2;
        s->affine.high[f] = used * (source == 0 ? 0.5F : 0.2F);
        s->affine.low[f] = -s->affine.high[f];
        s->reaction.readout[f] *= used;
    }
    for (size_t i = 0; i < count + ROWS_AHEAD; i++) {
        float *values = noise(features);
        for (size_t f = i % 5; f < features; f += 11) {
            values[f] = NAN;
        }
        s->at[i] = source == 2 ? (char *)values : (char *)(values + features) - features;
    }
}

static double scaled(const struct scene *s, size_t row, size_t f) {
    const double x = s->rows.type == PSBC_UINT8 ? (double)((const uint8_t *)s->at[row])[f]
                                                : ((const float *)s->at[row])[f];
    const double z = x * s->affine.scale[f] + s->affine.offset[f];
    return isnan(x) ? 0 : fmin(fmax(z, s->affine.low[f]), s->affine.high[f]);
}

/* A feature's last field, with one layer's dt_alpha moved. */
static double evolved(const struct scene *s, size_t row, size_t f, size_t layer, double nudge) {
    double u = scaled(s, row, f) + 0.5;
    for (size_t n = 0; n < s->reaction.layers; n++) {
        const double dt_alpha = s->reaction.dt_alpha[n * s->padded + f] + (n == layer ? nudge : 0);
        u += u * (1 - u) * (s->reaction.dt * (u - 0.5) - dt_alpha);
    }
    return u - 0.5;
}

static void expect_passes(const char *name, const struct scene *s, const float *margins,
                          const float *output_gradients, const float *sums) {
    const size_t layers = s->reaction.layers;
    for (size_t i = 0; i < s->rows.count; i++) {
        double margin = 0;
        for (size_t f = 0; f < s->features; f++) {
            margin += s->reaction.readout[f] * evolved(s, i, f, 0, 0);
        }
        expect_near(name, margins[i], margin);
    }
    for (size_t at = 0; at < (layers + 1) * s->features; at++) {
        const size_t n = at / s->features;
        const size_t f = at % s->features;
        double sum = 0;
        for (size_t i = 0; i < s->rows.count; i++) {
            const double change = (evolved(s, i, f, n, 1e-6) - evolved(s, i, f, n, -1e-6)) / 2e-6;
            sum += output_gradients[i] *
                   (n == layers ? evolved(s, i, f, 0, 0) : s->reaction.readout[f] * change);
        }
        expect_near(name, sums[n * s->padded + f], sum);
    }
}

/* Staging must not change a bit, or sharing minibatches would. */
static void check_staged(const struct kernels *k, const struct scene *s, const float *margins,
                         const float *output_gradients, const float *sums) {
    const size_t count = (s->reaction.layers + 1) * s->padded;
    const void *at[TILE];
    const struct row_pointers staged = {at, s->rows.count, s->rows.type, ROWS_STAGED};
    float *own_margins = noise(TILE);
    float *own_sums = memset(noise(count), 0, count * sizeof(float));
    k->pointwise_stage(&s->affine, &s->rows, noise(s->padded * TILE), at);
    k->pointwise_forward(&s->affine, &s->reaction, &staged, own_margins);
    k->pointwise_backward(&s->affine, &s->reaction, &staged, output_gradients, own_sums);
    expect_near("staged forward", memcmp(own_margins, margins, staged.count * sizeof(float)) != 0,
                0);
    expect_near("staged backward", memcmp(own_sums, sums, count * sizeof(float)) != 0, 0);
}

static void check_passes(const struct kernels *k, const struct scene *s) {
    const struct reaction *r = &s->reaction;
    const size_t sum_bytes = (r->layers + 1) * s->padded * sizeof(float);
    float *margins = noise(TILE);
    float *output_gradients = noise(TILE);
    float *sums = memset(noise(sum_bytes / sizeof(float)), 0, sum_bytes);
    memset(output_gradients + s->rows.count, 0, (TILE - s->rows.count) * sizeof(float));
    k->pointwise_forward(&s->affine, r, &s->rows, margins);
    k->pointwise_backward(&s->affine, r, &s->rows, output_gradients, sums);
    expect_passes("pointwise", s, margins, output_gradients, sums);
    check_staged(k, s, margins, output_gradients, sums);

    const size_t stride = s->padded * TILE;
    float *fields = noise((r->layers + 1) * stride);
    float *adjoint = noise(stride);
    margins = noise(TILE);
    memset(sums, 0, sum_bytes);
    k->tile_load(&s->affine, &s->rows, fields);
    for (size_t n = 0; n < r->layers; n++) {
        k->tile_react(
            &(struct layer){s->features, r->dt, r->dt_alpha + n * s->padded, fields + n * stride},
            fields + (n + 1) * stride);
    }
    k->tile_read(s->features, r->readout, fields + r->layers * stride, margins);
    k->tile_read_back(s->features, r->readout, fields + r->layers * stride, output_gradients,
                      adjoint, sums + r->layers * s->padded);
    for (size_t n = r->layers; n-- > 0;) {
        k->tile_react_back(
            &(struct layer){s->features, r->dt, r->dt_alpha + n * s->padded, fields + n * stride},
            adjoint, sums + n * s->padded);
    }
    expect_passes("tiles", s, margins, output_gradients, sums);
}

static void check_scaling(const struct kernels *k, const struct scene *s) {
    float *out = noise(s->padded);
    k->scale_row(&s->affine, s->at[0], s->rows.type, out);
    for (size_t f = 0; f < s->padded; f++) {
        expect_near("scale_row", out[f], f < s->features ? scaled(s, 0, f) : 0);
    }
    uint8_t low[128];
    uint8_t high[128] = {0};
    uint32_t sum[128] = {0};
    k->byte_moments(&s->rows, s->features, memset(low, 255, sizeof low), high, sum);
    for (size_t f = 0; f < s->features; f++) {
        double wanted[3] = {255, 0, 0};
        for (size_t i = 0; i < s->rows.count; i++) {
            const double byte = ((const uint8_t *)s->at[i])[f];
            wanted[0] = fmin(wanted[0], byte);
            wanted[1] = fmax(wanted[1], byte);
            wanted[2] += byte;
        }
        expect_near("byte_moments", low[f], wanted[0]);
        expect_near("byte_moments", high[f], wanted[1]);
        expect_near("byte_moments", sum[f], wanted[2]);
    }
}

static void check_arithmetic(const struct kernels *k, size_t count) {
    const float *a = noise(count);
    const float *b = noise(count);
    float *added = copy_of(b, count);
    float *rescaled = noise(count);
    float range[2] = {0.01F, 0.02F};
    k->add_scaled(count, 3, a, added);
    k->rescale(count, 3, 2, a, rescaled);
    k->widen_range(count, a, range);
    double dot = 0;
    double wanted[2] = {0.01, 0.02};
    for (size_t i = 0; i < count; i++) {
        expect_near("add_scaled", added[i], b[i] + 3.0 * a[i]);
        expect_near("rescale", rescaled[i], 3.0 * a[i] + 2);
        dot += (double)a[i] * b[i];
        wanted[0] = fmin(wanted[0], a[i]);
        wanted[1] = fmax(wanted[1], a[i]);
    }
    expect_near("dot", k->dot(count, a, b), dot);
    expect_near("widen_range", range[0], wanted[0]);
    expect_near("widen_range", range[1], wanted[1]);
}

/* Some ranges are empty, and some values are missing or infinite. */
static void check_ranges(const struct kernels *k, size_t count) {
    const float *min = noise(count);
    const float *fills = noise(count);
    float *slopes = noise(count);
    float *given = noise(count);
    for (size_t i = 0; i < count; i++) {
        slopes[i] = i % 7 == 6 ? 0 : 3 + slopes[i];
        given[i] = (count + i) % 3 == 0 ? NAN : given[i];
        given[i] = i % 7 == 4 ? copysignf(INFINITY, fills[i]) : given[i];
    }
    float *values = copy_of(given, count);
    k->place_in_ranges(count, min, slopes, fills, values);
    for (size_t i = 0; i < count; i++) {
        const double field = fmin(fmax(((double)given[i] - min[i]) * slopes[i], 0), 1);
        expect_near("place_in_ranges", values[i], isnan(given[i]) ? fills[i] : field);
    }
}

static void check_runs(const struct kernels *k, size_t count, size_t length) {
    const float *by_run = noise(count);
    const float *by_feature = noise(count * length);
    float *repeated = noise(count * length);
    float *sums = copy_of(by_run, count);
    k->repeat(count, length, 3, 2, by_run, repeated);
    k->sum_runs(count, length, 3, by_feature, sums);
    for (size_t run = 0; run < count; run++) {
        double sum = by_run[run];
        for (size_t f = run * length; f < (run + 1) * length; f++) {
            expect_near("repeat", repeated[f], 3.0 * by_run[run] + 2);
            sum += 3.0 * by_feature[f];
        }
        expect_near("sum_runs", sums[run], sum);
    }
}

static void check_adam(const struct kernels *k, size_t count) {
    const float *gradient = noise(count);
    const float *start = noise(count);
    float *m = copy_of(start, count);
    float *v = noise(count);
    float *weights = copy_of(start, count);
    k->rescale(count, 1, 1, start, v);
    k->adam(&(struct adam_step){0.9F, 0.8F, 0.1F, 0.3F, 0.05F, 0.5F}, count, gradient, m, v,
            weights);
    for (size_t i = 0; i < count; i++) {
        const double mean = 0.9 * start[i] + 0.1 * gradient[i];
        const double square = 0.8 * (start[i] + 1) + 0.2 * gradient[i] * gradient[i];
        expect_near("adam", m[i], mean);
        expect_near("adam", v[i], square);
        expect_near("adam", weights[i],
                    start[i] - 0.3 * mean / (sqrt(square) + 0.1) - 0.05 * (start[i] - 0.5));
    }
}

static double euler(double p, double beta) {
    return p + 0.75 * p * (1 - p) * (p - beta);
}

static double sign_of(double beta) {
    const double s = 0.75 * (0.5 - beta);
    return 1 - (1 + fmax(s, 0)) / (1 + fabs(s) / 2);
}

static void check_phases(const struct kernels *k, size_t count) {
    const double h = 1e-6;
    const float *phase = noise(count);
    const float *output_gradients = noise(count);
    float *beta = noise(count);
    float *next = noise(count);
    float *adjoint = copy_of(output_gradients, count);
    float *gradient = copy_of(phase, count);
    float *signs = noise(count);
    float *sign_gradient = noise(count);
    k->rescale(count, 3, 0.5F, beta, beta);
    k->phase_step(count, 0.75F, beta, phase, next);
    k->phase_step_back(count, 0.75F, beta, phase, adjoint, gradient);
    k->phase_signs(count, 0.75F, beta, signs);
    k->phase_signs_back(count, 0.75F, beta, output_gradients, sign_gradient);
    for (size_t i = 0; i < count; i++) {
        const double p = phase[i] + 0.5;
        const double slope = output_gradients[i] / (2 * h);
        expect_near("phase_step", next[i] + 0.5, euler(p, beta[i]));
        expect_near("phase_step_back", adjoint[i],
                    slope * (euler(p + h, beta[i]) - euler(p - h, beta[i])));
        expect_near("phase_step_back", gradient[i],
                    phase[i] + slope * (euler(p, beta[i] + h) - euler(p, beta[i] - h)));
        expect_near("phase_signs", signs[i], sign_of(beta[i]));
        expect_near("phase_signs_back", sign_gradient[i],
                    slope * (sign_of(beta[i] + h) - sign_of(beta[i] - h)));
    }
}

static void check_dropout(const struct kernels *k) {
    enum { COUNT = 1250 * PAD };
    const float *values = noise(COUNT);
    float *dropped = copy_of(values, COUNT);
    k->dropout(COUNT, 12345, 0.25F, dropped);
    double zeros = 0;
    for (size_t i = 0; i < COUNT; i++) {
        zeros += dropped[i] == 0;
        expect_near("dropout", dropped[i], dropped[i] == 0 ? 0 : values[i] / 0.75);
    }
    expect_near("dropout's share", round(zeros / COUNT * 40), 10);
}

size_t check_row_kernels(const struct kernels *kernels) {
    static const size_t row_counts[] = {1, 5, 8, 19, TILE};
    size_t mismatches = 0;
    for (size_t i = 0; i < COUNT_OF(check_lengths) * POINTWISE_LAYERS * 3; i++) {
        const size_t length = check_lengths[i / 3 / POINTWISE_LAYERS];
        struct scene scene;
        set_scene(&scene, length, 1 + i / 3 % POINTWISE_LAYERS, row_counts[i % 5], (int)(i % 3));
        kernels->pointwise_prepare(length, &scene.reaction);
        check_passes(kernels, &scene);
        check_scaling(kernels, &scene);
        check_arithmetic(kernels, length);
        check_ranges(kernels, length);
        check_runs(kernels, length, 1 + i % 6);
        check_adam(kernels, length);
        check_phases(kernels, length);
        mismatches += check_done();
    }
    check_dropout(kernels);
    return mismatches + check_done();
}
