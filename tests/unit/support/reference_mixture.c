#include "reference.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SITES = 60, MOST_SPECIES = 32, MOST_READ = MOST_SITES * MOST_SPECIES };
typedef double fields[MOST_SITES][MOST_SPECIES];

/* `fed` is NULL, or what the input species add to s. */
static void react(struct reference r, size_t layer, const double *fed, const double *u,
                  double *next) {
    const struct settings *s = &r.network->config.settings;
    const double *coupling = tensor_in(r, "coupling") + layer * s->species * s->species;
    const double *offset = tensor_in(r, "offset") + layer * s->species;
    for (size_t c = 0; c < s->species; c++) {
        double alpha = 0.5 + offset[c];
        for (size_t d = 0; d < s->species; d++) {
            alpha += coupling[c * s->species + d] * (u[d] - 0.5);
        }
        next[c] = patankar(u[c], s->dt_u * (u[c] - alpha) + (fed ? fed[c] : 0));
    }
}

static void diffuse(struct reference r, size_t layer, struct grid grid, fields u, fields out) {
    static const long across[] = {0, -1, 1, 0, 0};
    static const long down[] = {0, 0, 0, -1, 1};
    const double *logits = tensor_in(r, "stencil_logits") + layer * 5 * grid.species;
    for (size_t c = 0; c < grid.species; c++) {
        double weights[5];
        double total = 0;
        for (size_t d = 0; d < 5; d++) {
            total += weights[d] = d < 3 || grid.height > 1 ? exp(logits[d * grid.species + c]) : 0;
        }
        for (size_t site = 0; site < grid.height * grid.width; site++) {
            out[site][c] = 0;
            for (size_t d = 0; d < 5; d++) {
                const size_t y = site / grid.width + (size_t)down[d];
                const size_t x = site % grid.width + (size_t)across[d];
                out[site][c] +=
                    weights[d] / total *
                    (y < grid.height && x < grid.width ? u[y * grid.width + x][c] : 0.5);
            }
        }
    }
}

/* Both return the number of centred values that are read out. */
static size_t evolve_image(struct reference r, const float *row, const float *kept, double *read) {
    const struct settings *s = &r.network->config.settings;
    const struct shape shape = r.network->config.shape;
    const bool signal = shape.height == 1;
    const size_t high = signal ? 1 : s->patch;
    const size_t wide = s->patch * s->patch / high;
    const struct grid grid = {divide_up(shape.height, high), divide_up(shape.width, wide),
                              s->species};
    const size_t sites = grid.height * grid.width;
    const size_t pool_high = size_min(s->pool, grid.height);
    const size_t pool_wide = size_min(signal ? s->pool * s->pool : s->pool, grid.width);
    if (sites > MOST_SITES) {
        abort();
    }
    fields u = {{0}};
    fields diffused = {{0}};
    for (size_t i = 0; i < sites * s->species; i++) {
        const size_t site = i / s->species;
        const size_t value = i % s->species % (high * wide * shape.channels);
        const size_t y = site / grid.width * high + value / shape.channels / wide;
        const size_t x = site % grid.width * wide + value / shape.channels % wide;
        const size_t f = (y * shape.width + x) * shape.channels + value % shape.channels;
        u[site][i % s->species] =
            y < shape.height && x < shape.width ? normalised(r, f, row[f]) : 0.5;
    }
    for (size_t n = 0; n < s->layers; n++) {
        diffuse(r, n, grid, u, diffused);
        for (size_t site = 0; site < sites; site++) {
            react(r, n, NULL, diffused[site], u[site]);
        }
    }
    // NOLINTBEGIN(clang-analyzer-core.DivideZero): no option or shape is 0
    const size_t blocks_wide = 1 + (grid.width - 1) / pool_wide;
    for (size_t y = 0; y < grid.height; y++) {
        for (size_t x = 0; x < grid.width; x++) {
            const size_t first = (y / pool_high * blocks_wide + x / pool_wide) * s->species;
            for (size_t c = 0; c < s->species; c++) {
                read[first + c] += kept[first + c] * (u[y * grid.width + x][c] - 0.5) /
                                   (double)(pool_high * pool_wide);
            }
        }
    }
    return (1 + (grid.height - 1) / pool_high) * blocks_wide * s->species;
    // NOLINTEND(clang-analyzer-core.DivideZero)
}

static size_t evolve_table(struct reference r, const float *row, const float *kept, double *read) {
    const struct settings *s = &r.network->config.settings;
    const size_t inputs = r.network->config.sizes.inputs;
    double u[MOST_SPECIES];
    for (size_t i = 0; i < inputs; i++) {
        const double source = tensor_in(r, "source")[i];
        const double x = source < 0 ? isnan(row[(size_t)(-1 - source)]) != 0 : row[(size_t)source];
        read[i] = kept[i] * (normalised(r, i, x) - 0.5);
    }
    for (size_t c = 0; c < s->species; c++) {
        u[c] = 0.5;
    }
    for (size_t n = 0; n < s->layers; n++) {
        const double *feed = tensor_in(r, "feed") + n * inputs * s->species;
        double fed[MOST_SPECIES] = {0};
        double next[MOST_SPECIES];
        for (size_t i = 0; i < inputs * s->species; i++) {
            fed[i % s->species] += read[i / s->species] * feed[i];
        }
        react(r, n, fed, u, next);
        memcpy(u, next, sizeof u);
    }
    for (size_t c = 0; c < s->species; c++) {
        read[inputs + c] = u[c] - 0.5;
    }
    return inputs + s->species;
}

static size_t evolve_embedded(struct reference r, const float *row, const float *kept,
                              double *read) {
    const struct settings *s = &r.network->config.settings;
    double values[MOST_READ] = {0};
    double u[MOST_SPECIES];
    const size_t count = reference_embedding(r, row, values);
    for (size_t c = 0; c < s->species; c++) {
        double drive = tensor_in(r, "feed_offset")[c];
        for (size_t i = 0; i < count; i++) {
            drive += values[i] * tensor_in(r, "feed")[i * s->species + c];
        }
        u[c] = patankar(0.5, drive);
    }
    for (size_t n = 1; n < s->layers; n++) {
        double next[MOST_SPECIES];
        react(r, n - 1, NULL, u, next);
        memcpy(u, next, sizeof u);
    }
    for (size_t c = 0; c < s->species; c++) {
        read[c] = kept[c] * (u[c] - 0.5);
    }
    return s->species;
}

void reference_mixture(struct reference r, const float *row, const float *kept, double *logits) {
    const struct network_config *b = &r.network->config;
    double read[MOST_READ] = {0};
    const size_t count = tensor_in(r, "nucleation") ? reference_stages(r, row, kept, read)
                         : b->shape.height          ? evolve_image(r, row, kept, read)
                         : b->settings.embedding    ? evolve_embedded(r, row, kept, read)
                                                    : evolve_table(r, row, kept, read);
    const double gain =
        (b->settings.embedding ? 128 : 40) * exp(*tensor_in(r, "log_gain")) / sqrt((double)count);
    const double *beta = tensor_in(r, "beta");
    for (size_t k = 0; k < b->classes; k++) {
        logits[k] = tensor_in(r, "bias")[k] + gain * missing_terms(r, row, PSBC_FLOAT32, k);
        for (size_t i = 0; i < count; i++) {
            logits[k] += gain *
                         (1 - 2 * patankar(0.5, b->settings.dt_p * (0.5 - beta[k * count + i]))) *
                         read[i];
        }
    }
}
