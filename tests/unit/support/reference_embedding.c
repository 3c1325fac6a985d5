#include "reference.h"

/* Ramp k rises from knot k - 1 to knot k. Its mean over the rows is the mass from there on. */
static double numeric_value(const double *knots, const double *masses, const double *steps,
                            size_t count, size_t stride, double x) {
    double value = 0;
    double onward = 0;
    for (size_t k = count; k-- > 1;) {
        onward += masses[k];
        const double ramp = fmin(fmax((x - knots[k - 1]) / (knots[k] - knots[k - 1]), 0), 1);
        value += (ramp - onward) * steps[k * stride];
    }
    return value;
}

static size_t add_curves(struct reference r, const float *row, double *values) {
    const size_t stride = r.network->config.settings.embedding;
    size_t count = 0;
    for (size_t c = 0, first = 0; c < r.network->config.sizes.curves; c++) {
        const double *curve = tensor_in(r, "curves") + 4 * c;
        const float *cells = row + (size_t)curve[0];
        const double *masses = tensor_in(r, "masses") + first;
        const size_t levels = (size_t)curve[2] - 1;
        for (size_t j = 0; j < (size_t)curve[3]; j++, count++) {
            const double *steps = tensor_in(r, "embedding") + first * stride + j;
            for (size_t k = 0; k < (size_t)curve[1]; k++) {
                values[count] += (cells[k] - masses[k]) * steps[k * stride];
            }
            if (isnan(*cells)) {
                values[count] = steps[levels * stride];
            } else if (curve[1] == 0) {
                values[count] = numeric_value(tensor_in(r, "knots") + first, masses, steps, levels,
                                              stride, *cells);
            }
            values[count] -= masses[levels] * steps[levels * stride];
        }
        first += levels + 1;
    }
    return count;
}

size_t reference_embedding(struct reference r, const float *row, double *values) {
    size_t count = add_curves(r, row, values);
    const double *slots = tensor_in(r, "bag_weights");
    for (size_t b = 0; slots && b < r.network->config.sizes.bags; b++) {
        const size_t width = network_find(r.network, "bag_weights")->shape[1];
        const double *bag = tensor_in(r, "bags") + 4 * b;
        bool any_missing = false;
        for (size_t f = 0; f <= (size_t)bag[1]; f++, slots += width) {
            const double x = f < (size_t)bag[1] ? row[(size_t)bag[0] + f] : any_missing * bag[2];
            any_missing |= isnan(x) != 0;
            for (size_t j = 0; j < width && !isnan(x); j++) {
                values[count + j] += bag[3] * fmin(fmax(x / bag[2], -1), 1) * slots[j];
            }
        }
        count += width;
    }
    return count;
}
