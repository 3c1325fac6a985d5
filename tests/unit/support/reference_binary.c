#include "reference.h"

#include <stdlib.h>
#include <string.h>

enum { MOST = 40 };
typedef double matrix[MOST][MOST];

static size_t block_of(const struct network_config *b, size_t f) {
    if (*b->settings.block_shape) {
        const size_t high = (size_t)(b->settings.block_shape[0] - '0');
        const size_t wide = (size_t)(b->settings.block_shape[2] - '0');
        const size_t y = f / b->shape.channels / b->shape.width;
        const size_t x = f / b->shape.channels % b->shape.width;
        return (y / high * divide_up(b->shape.width, wide) + x / wide) * b->shape.channels +
               f % b->shape.channels;
    }
    size_t block = 0;
    for (size_t end = 0;; block++) {
        end += b->features / b->settings.npt + (block < b->features % b->settings.npt);
        if (f < end) {
            return block;
        }
    }
}

static double alpha_of(struct reference r, size_t layer, size_t f) {
    const struct network_config *b = &r.network->config;
    const size_t npt = b->settings.npt;
    const double *weights = tensor_in(r, "w_u") + layer / b->settings.share * npt;
    /* The tests use these lists only. */
    const bool alternates = strchr(b->settings.basis, '+');
    if (strcmp(b->settings.basis, "canonical") == 0 ||
        (strcmp(b->settings.basis, "pca+canonical") == 0 && layer % 2 == 1)) {
        return weights[block_of(b, f)];
    }
    const double *basis = tensor_in(r, "basis") + (alternates ? layer % 2 * npt * b->features : 0);
    double alpha = 0;
    for (size_t j = 0; j < npt; j++) {
        alpha += basis[j * b->features + f] * weights[j];
    }
    return alpha;
}

static long folded(long point, long length, bool periodic) {
    while (point < 0 || point >= length) {
        point = length == 1 ? 0
                : periodic  ? point + (point < 0 ? length : -length)
                : point < 0 ? -point
                            : 2 * (length - 1) - point;
    }
    return point;
}

static void laplacian(struct reference r, size_t axis, matrix a) {
    const struct network_config *b = &r.network->config;
    const struct settings *s = &b->settings;
    const bool periodic = s->boundary == BOUNDARY_PERIODIC;
    const bool flat = s->diffusion == DIFFUSION_1D;
    const long length = (long)(flat ? b->features : axis == 0 ? b->shape.width : b->shape.height);
    const long stride = (long)(flat ? 1 : b->shape.channels * (axis == 0 ? 1 : b->shape.width));
    const double stencils[2][5] = {{0, 1, -2, 1, 0},
                                   {-1.0 / 12, 16.0 / 12, -30.0 / 12, 16.0 / 12, -1.0 / 12}};
    const double *w = tensor_in(r, "w_diffusion");
    memset(a, 0, sizeof(matrix));
    for (long f = 0; f < (long)b->features; f++) {
        const long point = f / stride % length;
        for (long step = -2; step <= 2; step++) {
            const long other = f + (folded(point + step, length, periodic) - point) * stride;
            double entry = s->eps * s->eps * stencils[s->stencil_order == 4][step + 2];
            if (s->train_diffusion != TRAIN_CONDUCTANCES) {
                a[f][other] += entry * (w ? exp(w[0]) : 1);
            } else if (step != 0) {
                const long from = (periodic ? step > 0 : other > f) ? f : other;
                entry *= exp(w[axis * b->features + (size_t)from]);
                a[f][other] += entry;
                a[f][f] -= entry;
            }
        }
    }
}

/* Solves (I - share A) x = u in place, by Gauss-Jordan elimination. */
static void solve(matrix a, double share, size_t size, double *u) {
    matrix m;
    for (size_t i = 0; i < size * size; i++) {
        m[i / size][i % size] = (i / size == i % size) - share * a[i / size][i % size];
    }
    for (size_t k = 0; k < size; k++) {
        for (size_t i = 0; i < size; i++) {
            const double multiple = i == k ? 0 : m[i][k] / m[k][k];
            for (size_t j = k; j < size && multiple != 0; j++) {
                m[i][j] -= multiple * m[k][j];
            }
            u[i] -= multiple * u[k];
        }
    }
    for (size_t i = 0; i < size; i++) {
        u[i] /= m[i][i];
    }
}

static double phase_of(struct reference r, size_t f) {
    const struct network_config *b = &r.network->config;
    if (b->settings.phase == PHASE_NONE) {
        return 0;
    }
    const bool single = b->settings.phase == PHASE_SINGLE;
    double p = 0.5;
    for (size_t n = 0; n < b->settings.layers; n++) {
        const size_t group = n / b->settings.share;
        const double beta =
            tensor_in(r, "w_p")[single ? group : group * b->settings.npt + block_of(b, f)];
        p += tensor_in(r, "time_steps")[1] * p * (1 - p) * (p - beta);
    }
    return p;
}

static void take_step(struct reference r, size_t layer, matrix *a, size_t axes, double *u) {
    const struct network_config *b = &r.network->config;
    double next[MOST] = {0};
    for (size_t f = 0; f < b->features; f++) {
        next[f] = u[f] + tensor_in(r, "time_steps")[0] * u[f] * (1 - u[f]) *
                             (u[f] - alpha_of(r, layer, f));
        for (size_t j = 0; j < axes * b->features; j++) {
            next[f] +=
                b->settings.theta * a[j / b->features][f][j % b->features] * u[j % b->features];
        }
    }
    for (size_t axis = 0; axis < axes; axis++) {
        solve(a[axis], 1 - b->settings.theta, b->features, next);
    }
    memcpy(u, next, b->features * sizeof *u);
}

static double compressed(struct reference r, size_t feature, double x) {
    for (size_t k = 0; k < r.network->config.sizes.tails; k++) {
        const double *terms = tensor_in(r, "tails") + 3 * k;
        if (terms[0] == (double)feature) {
            return terms[1] + terms[2] * asinh((x - terms[1]) / terms[2]);
        }
    }
    return x;
}

void reference_binary(struct reference r, struct subset subset, double *outputs) {
    const struct network_config *b = &r.network->config;
    const size_t axes = b->settings.eps == 0 ? 0 : b->settings.diffusion == DIFFUSION_2D ? 2 : 1;
    matrix a[2] = {{{0}}};
    if (b->features > MOST) {
        abort();
    }
    for (size_t axis = 0; axis < axes; axis++) {
        laplacian(r, axis, a[axis]);
    }
    for (size_t i = 0; i < subset.count; i++) {
        double u[MOST] = {0};
        for (size_t f = 0; f < b->features; f++) {
            u[f] = normalised(r, f, compressed(r, f, subset_value(subset, i, f)));
        }
        for (size_t n = 0; n < b->settings.layers; n++) {
            take_step(r, n, a, axes, u);
        }
        double score =
            missing_terms(r, data_row(subset.data, subset.rows[i]), subset.data->type, 0) /
            (double)b->features;
        for (size_t f = 0; f < b->features; f++) {
            const double p = phase_of(r, f);
            score += ((1 - p) * u[f] + p * (1 - u[f])) / (double)b->features;
        }
        outputs[i] = score - 0.5;
        if (b->settings.kind == &additive_kind) {
            outputs[i] = 5 * (double)b->features * exp(*tensor_in(r, "log_gain")) * outputs[i] +
                         *tensor_in(r, "bias");
        }
    }
}
