#include "learn/graph/phases.h"

#include <stdlib.h>
#include <string.h>

enum { MANY_SOURCES = 20 };

/* In a step, over the fraction of the points that are sources. */
#define DECAY 0.25
#define LEAST_DECAY 2e-4
/* A point's scores are divided by this power of their length. */
#define FAINTNESS_POWER 0.75F
/* How hard a phase draws a point that is already in it. */
#define WELL_DEPTH 2
/* A field of exactly 0 could never grow again. */
#define LEAST_FIELD 1e-4F

static float centre(size_t classes, float *scores) {
    double mean = 0;
    double squares = 0;
    for (size_t k = 0; k < classes; k++) {
        mean += scores[k] / (double)classes;
    }
    for (size_t k = 0; k < classes; k++) {
        scores[k] = (float)(scores[k] - mean);
        squares += (double)scores[k] * scores[k];
    }
    return (float)sqrt(squares);
}

void standardise_scores(size_t count, size_t classes, const int32_t *sources, float *scores) {
    double lengths = 0;
    size_t counted = 0;
    for (size_t i = 0; i < count; i++) {
        const float length = centre(classes, scores + i * classes);
        lengths += !sources || sources[i] < 0 ? length : 0;
        counted += !sources || sources[i] < 0;
    }
    const double gain = lengths > 1e-20 ? (double)counted / lengths : 0;
    for (size_t i = 0; i < count * classes; i++) {
        scores[i] = (float)(gain * scores[i]);
    }
}

static void softmax_in_place(size_t classes, float gain, float *scores) {
    float largest = scores[0];
    float total = 0;
    for (size_t k = 1; k < classes; k++) {
        largest = scores[k] > largest ? scores[k] : largest;
    }
    for (size_t k = 0; k < classes; k++) {
        total += scores[k] = expf(gain * (scores[k] - largest));
    }
    for (size_t k = 0; k < classes; k++) {
        scores[k] /= total;
    }
}

/* Standardised scores spread over more classes, and so need more to be as sure. */
static float usual_gain(size_t classes) {
    return 0.3F + sqrtf((float)classes) / 2;
}

/* Among a few labels, it is mostly chance which class has more, so its sources each give less. */
static double mass_of_source(double sources_of_class) {
    return sqrt((1 / sources_of_class + 1.0 / MANY_SOURCES) / 2);
}

/* Returns their number, and fills shares[classes] of their mass. */
static size_t place_sources(const struct graph *graph, struct sources sources, float *anchor,
                            double *shares) {
    float least_degree = INFINITY;
    size_t count = 0;
    for (size_t point = 0; point < graph->points.count; point++) {
        if (sources.labels[point] >= 0) {
            least_degree = fminf(least_degree, graph->degrees[point]);
            shares[sources.labels[point]]++;
            count++;
        }
    }
    for (size_t point = 0; point < graph->points.count; point++) {
        const int32_t label = sources.labels[point];
        if (label >= 0) {
            anchor[point * sources.classes + (size_t)label] =
                (float)mass_of_source(shares[label]) * least_degree / graph->degrees[point];
        }
    }
    double total = 0;
    for (size_t k = 0; k < sources.classes; k++) {
        total += shares[k] *= mass_of_source(fmax(shares[k], 1));
    }
    for (size_t k = 0; k < sources.classes; k++) {
        shares[k] /= total;
    }
    return count;
}

/* A score is what a field has beyond its class's share of them all. Far from the sources that is
 * faint, and would be drowned if it were not scaled up. */
static void read_excess(size_t classes, const double *shares, const float *fields, float *scores) {
    double total = 0;
    for (size_t k = 0; k < classes; k++) {
        total += fields[k];
    }
    for (size_t k = 0; k < classes; k++) {
        scores[k] = (float)(fields[k] - shares[k] * total);
    }
    const float divisor = powf(centre(classes, scores), FAINTNESS_POWER);
    for (size_t k = 0; k < classes; k++) {
        scores[k] = divisor > 0 ? scores[k] / divisor : 0;
    }
}

/* The fields decay as fast as the sources are dense, so each reaches about as far as the next. */
psbc_status spread_labels(const struct graph *graph, struct sources sources, float *scores) {
    const size_t classes = sources.classes;
    const size_t size = graph->points.count * classes;
    float *anchor = NEW(float, 3 * size);
    double *shares = NEW(double, classes);
    psbc_status status = anchor && shares ? PSBC_OK : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        memory_expect_random_reads(anchor);
        float *fields = anchor + size;
        const double decay = DECAY * (double)place_sources(graph, sources, anchor, shares) /
                             (double)graph->points.count;
        status = graph_settle(graph, classes, (float)(1 - fmax(decay, LEAST_DECAY)), anchor, fields,
                              fields + size);
        for (size_t at = 0; at < size; at += classes) {
            read_excess(classes, shares, fields + at, scores + at);
        }
        standardise_scores(graph->points.count, classes, sources.labels, scores);
    }
    free(anchor);
    free(shares);
    return status;
}

static void pin_sources(struct sources sources, size_t points, float *fields) {
    for (size_t point = 0; point < points; point++) {
        if (sources.labels[point] >= 0) {
            memset(fields + point * sources.classes, 0, sources.classes * sizeof *fields);
            fields[point * sources.classes + (size_t)sources.labels[point]] = 1;
        }
    }
}

/* du_k/dt = u_k (s_k - sum_j u_j s_j), where s = WELL_DEPTH u + gain score. With two classes that
 * is the paper's cubic u (1 - u)(u - alpha), with a threshold alpha that the scores set at each
 * point. The step is exact for an s that stands still, so the fields stay in [0, 1]. */
static void react(size_t classes, const float *scores, float *fields) {
    const float gain = usual_gain(classes);
    for (size_t k = 0; k < classes; k++) {
        fields[k] = logf(fields[k] + LEAST_FIELD) + WELL_DEPTH * fields[k] + gain * scores[k];
    }
    softmax_in_place(classes, 1, fields);
}

void first_phases(size_t classes, const float *scores, float *fields) {
    softmax_in_place(classes, 3 * usual_gain(classes),
                     memcpy(fields, scores, classes * sizeof *fields));
}

psbc_status separate_phases(const struct graph *graph, struct sources sources, const float *scores,
                            float trust, size_t steps, float *fields) {
    const size_t points = graph->points.count;
    const size_t classes = sources.classes;
    for (size_t at = 0; at < points * classes; at += classes) {
        first_phases(classes, scores + at, fields + at);
    }
    pin_sources(sources, points, fields);
    float *between = NEW(float, points *classes);
    psbc_status status = between ? PSBC_OK : OUT_OF_MEMORY();
    for (size_t step = 0; status == PSBC_OK && step < steps; step++) {
        status = graph_diffuse(graph, classes, trust, fields, fields, between);
        pin_sources(sources, points, between);
        status = status ? status : graph_diffuse(graph, classes, trust, between, between, fields);
        for (size_t at = 0; at < points * classes; at += classes) {
            react(classes, scores + at, fields + at);
        }
        pin_sources(sources, points, fields);
    }
    free(between);
    return status;
}
