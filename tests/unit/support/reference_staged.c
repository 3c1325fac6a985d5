/* The mixture with stages, as docs/models.md writes it. */
#include "reference.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_VALUES = 4096, MOST_WINDOW = 128, MOST_SPECIES = 64 };

struct field {
    long height, width, species;
    double u[MOST_VALUES];
};

/* It is 1/2 beyond the grid. */
static double value_at(const struct field *field, long y, long x, long c) {
    const bool inside = y >= 0 && y < field->height && x >= 0 && x < field->width;
    return inside ? field->u[(y * field->width + x) * field->species + c] : 0.5;
}

static double block_mean(const struct field *field, long y, long x, long high, long wide, long c) {
    double mean = 0;
    for (long i = 0; i < high * wide; i++) {
        mean +=
            value_at(field, y * high + i / wide, x * wide + i % wide, c) / (double)(high * wide);
    }
    return mean;
}

static struct field sized(long height, long width, long species) {
    if (height * width * species > MOST_VALUES) {
        abort();
    }
    return (struct field){height, width, species, {0}};
}

static const double *of_stage(struct reference r, size_t stage, const char *name) {
    char full[64];
    snprintf(full, sizeof full, "stage%zu_%s", stage, name);
    return tensor_in(r, full);
}

static struct field nucleate(struct reference r, const float *row) {
    const struct network_config *config = &r.network->config;
    const long channels = (long)config->shape.channels;
    const long patch = (long)config->settings.patch;
    struct field pixels = sized((long)config->shape.height, (long)config->shape.width, channels);
    for (size_t f = 0; f < config->features; f++) {
        pixels.u[f] = normalised(r, f % config->shape.channels, row[f]);
    }
    const size_t *shape = network_find(r.network, "nucleation")->shape;
    const long values = (long)shape[1];
    const long side = lround(sqrt((double)shape[1] / (double)channels));
    const long cell = patch / (side - 1);
    struct field field = sized((pixels.height + patch - 1) / patch,
                               (pixels.width + patch - 1) / patch, (long)shape[2]);
    const double *whitening = tensor_in(r, "whitening");
    const double *weights = tensor_in(r, "nucleation");
    for (long site = 0; site < field.height * field.width; site++) {
        double white[MOST_WINDOW] = {0};
        for (long j = 0; j < values; j++) {
            const double seen =
                block_mean(&pixels, site / field.width * (side - 1) + j / channels / side,
                           site % field.width * (side - 1) + j / channels % side, cell, cell,
                           j % channels) -
                0.5;
            for (long i = 0; i < values; i++) {
                white[i] += whitening[i * values + j] * seen;
            }
        }
        for (long c = 0; c < field.species; c++) {
            double alpha = 0.5 + tensor_in(r, "nucleation_offset")[c];
            for (long i = 0; i < values; i++) {
                alpha += weights[i * field.species + c] * white[i];
            }
            field.u[site * field.species + c] =
                patankar(0.5, config->settings.dt_u * (0.5 - alpha));
        }
    }
    return field;
}

static double diffused(const struct field *field, const double *logits, long site, long c) {
    static const long across[] = {0, -1, 1, 0, 0};
    static const long down[] = {0, 0, 0, -1, 1};
    double sum = 0;
    double total = 0;
    for (long d = 0; d < (field->height > 1 ? 5 : 3); d++) {
        const double weight = exp(logits[d * field->species + c]);
        sum += weight *
               value_at(field, site / field->width + down[d], site % field->width + across[d], c);
        total += weight;
    }
    return sum / total;
}

static struct field step(struct reference r, size_t stage, long layer, const struct field *field) {
    const long species = field->species;
    const double *logits = of_stage(r, stage, "stencil_logits") + layer * 5 * species;
    const double *coupling = of_stage(r, stage, "coupling") + layer * species * species;
    const double *offset = of_stage(r, stage, "offset") + layer * species;
    const double *centre = of_stage(r, stage, "centre") + layer * species;
    const double *gain = of_stage(r, stage, "gain") + layer * species;
    struct field next = *field;
    for (long site = 0; site < field->height * field->width; site++) {
        double v[MOST_SPECIES];
        for (long c = 0; c < species; c++) {
            v[c] = diffused(field, logits, site, c);
        }
        for (long c = 0; c < species; c++) {
            double alpha = 0.5 + offset[c];
            for (long d = 0; d < species; d++) {
                alpha += coupling[c * species + d] * gain[d] * (v[d] - 0.5 - centre[d]);
            }
            next.u[site * species + c] = patankar(field->u[site * species + c],
                                                  r.network->config.settings.dt_u * (v[c] - alpha));
        }
    }
    return next;
}

static struct field coarsened(const struct field *field, long high, long wide, long species) {
    struct field coarse =
        sized((field->height + high - 1) / high, (field->width + wide - 1) / wide, species);
    for (long i = 0; i < coarse.height * coarse.width * species; i++) {
        coarse.u[i] = block_mean(field, i / species / coarse.width, i / species % coarse.width,
                                 high, wide, i % species % field->species);
    }
    return coarse;
}

size_t reference_stages(struct reference r, const float *row, const float *kept, double *read) {
    struct field field = nucleate(r, row);
    for (size_t stage = 0; stage < r.network->stage_count; stage++) {
        char name[64];
        snprintf(name, sizeof name, "stage%zu_offset", stage);
        const size_t *shape = network_find(r.network, name)->shape;
        if (stage > 0) {
            field = coarsened(&field, 2, 2, (long)shape[1]);
        }
        for (long layer = 0; layer < (long)shape[0]; layer++) {
            field = step(r, stage, layer, &field);
        }
    }
    const long pool = (long)r.network->config.settings.pool;
    field = coarsened(&field, pool < field.height ? pool : field.height,
                      pool < field.width ? pool : field.width, field.species);
    const long count = field.height * field.width * field.species;
    for (long i = 0; i < count; i++) {
        read[i] = kept[i] * tensor_in(r, "readout_gain")[i % field.species] *
                  (field.u[i] - 0.5 - tensor_in(r, "readout_centre")[i % field.species]);
    }
    return (size_t)count;
}
