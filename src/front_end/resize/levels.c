#include "front_end/resize/levels.h"

#include "base/json.h"
#include "base/memory.h"
#include "learn/ensemble/model.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>

/* A drawing is hidden if its pixels differ from the ground by less than this, on average. */
enum { MOST_SAMPLES = 512, LEAST_CONTRAST = 32 };

enum { FIRST_FORMAT_WITH_LEVELS = 6 };

/* Also those of every model from before levels were stored. */
static const struct levels usual = {8, UINT16_MAX, UINT8_MAX, 128};
/* In the order of preference. */
static const unsigned grounds[] = {UINT8_MAX, 0, 128, 192, 64};

static size_t pixel_count(const struct example *picture) {
    return picture->shape.height * picture->shape.width;
}

static unsigned value_at(const struct example *picture, size_t at) {
    return picture->is_deep ? ((const uint16_t *)picture->values)[at]
                            : ((const uint8_t *)picture->values)[at];
}

static void set_value(const struct example *picture, size_t at, unsigned value) {
    if (picture->is_deep) {
        ((uint16_t *)picture->values)[at] = (uint16_t)value;
    } else {
        ((uint8_t *)picture->values)[at] = (uint8_t)value;
    }
}

static unsigned full_scale(const struct example *picture) {
    return picture->is_deep ? UINT16_MAX : UINT8_MAX;
}

static unsigned rescaled(unsigned value, unsigned from, unsigned to) {
    return value < from ? (value * to + from / 2) / from : to;
}

/* Whether the picture is partly transparent, and the rest has about the ground's colour. `white` is
 * on the picture's own scale. */
static bool is_hidden(const struct example *picture, unsigned white, unsigned ground) {
    const size_t colours = colour_count(picture->shape);
    uint64_t cover = 0;
    uint64_t contrast = 0;
    for (size_t i = 0; has_alpha(picture->shape) && i < pixel_count(picture); i++) {
        const size_t at = i * picture->shape.channels;
        const uint64_t alpha = value_at(picture, at + colours);
        size_t gap = 0;
        for (size_t c = 0; alpha > 0 && c < colours; c++) {
            const unsigned value = rescaled(value_at(picture, at + c), white, UINT8_MAX);
            gap = size_max(gap, value > ground ? value - ground : ground - value);
        }
        cover += alpha;
        contrast += alpha * gap;
    }
    return cover < (uint64_t)full_scale(picture) * pixel_count(picture) &&
           contrast < LEAST_CONTRAST * cover;
}

bool needs_depth(const struct example *picture) {
    const size_t count = picture->is_deep ? shape_features(picture->shape) : 0;
    size_t at = 0;
    while (at < count && value_at(picture, at) % (UINT16_MAX / UINT8_MAX) == 0) {
        at++;
    }
    return at < count;
}

/* Cameras of 10, 12 or 14 bits write their counts into 16 as they are. */
static unsigned white_above(double count) {
    unsigned white = UINT8_MAX;
    while (white < UINT16_MAX && white < count) {
        white = 4 * white + 3;
    }
    return white;
}

struct sample {
    size_t index;
    bool is_deep, needs_depth;
    unsigned brightest;
    double mean;
    bool is_hidden[COUNT_OF(grounds)];
};

struct sampling {
    const struct examples *images;
    struct progress progress;
    struct sample *samples;
    size_t count;
};

static void measure(const struct example *picture, struct sample *sample) {
    const size_t colours = colour_count(picture->shape);
    uint64_t sum = 0;
    for (size_t i = 0; picture->is_deep && i < pixel_count(picture); i++) {
        for (size_t c = 0; c < colours; c++) {
            const unsigned value = value_at(picture, i * picture->shape.channels + c);
            sample->brightest = value > sample->brightest ? value : sample->brightest;
            sum += value;
        }
    }
    sample->is_deep = picture->is_deep;
    sample->needs_depth = needs_depth(picture);
    sample->mean = (double)sum / (double)(pixel_count(picture) * colours);
    for (size_t g = 0; g < COUNT_OF(grounds); g++) {
        sample->is_hidden[g] = is_hidden(picture, white_above(sample->brightest), grounds[g]);
    }
}

static psbc_status take_sample(void *context, size_t job, size_t worker) {
    (void)worker;
    struct sampling *sampling = context;
    struct sample *sample = &sampling->samples[job];
    struct example picture;
    /* One that cannot be read is reported with the rows. */
    if (sampling->images->read(sampling->images->context, sample->index, 1, &picture) == PSBC_OK) {
        measure(&picture, sample);
    }
    free(picture.values);
    return progress_add(&sampling->progress, 1);
}

static bool needs_a_look(const struct example *header) {
    return header->shape.channels > 0 && (header->is_deep || has_alpha(header->shape));
}

/* Evenly spaced among the images that are deep or have alpha. */
static void choose_samples(const struct example *headers, struct sampling *sampling) {
    size_t total = 0;
    for (size_t i = 0; i < sampling->images->count; i++) {
        total += needs_a_look(&headers[i]);
    }
    for (size_t i = 0, passed = 0; i < sampling->images->count; i++) {
        if (needs_a_look(&headers[i]) && passed++ * MOST_SAMPLES >= sampling->count * total) {
            sampling->samples[sampling->count++].index = i;
        }
    }
}

static unsigned ground_that_hides_fewest(const struct sampling *sampling) {
    size_t hidden[COUNT_OF(grounds)] = {0};
    size_t best = 0;
    for (size_t g = 0; g < COUNT_OF(grounds); g++) {
        for (size_t i = 0; i < sampling->count; i++) {
            hidden[g] += sampling->samples[i].is_hidden[g];
        }
        best = hidden[g] < hidden[best] ? g : best;
    }
    return grounds[best];
}

static struct levels levels_of_samples(const struct sampling *sampling, bool most_are_deep) {
    struct levels levels = usual;
    size_t deep = 0;
    bool has_detail = false;
    double brightest = 0;
    double means = 0;
    for (size_t i = 0; i < sampling->count; i++) {
        deep += sampling->samples[i].is_deep;
        has_detail |= sampling->samples[i].needs_depth;
        brightest = fmax(brightest, sampling->samples[i].brightest);
        means += sampling->samples[i].mean;
    }
    levels.ground = ground_that_hides_fewest(sampling);
    levels.white = has_detail ? white_above(brightest) : levels.white;
    if (has_detail && most_are_deep) {
        levels.depth = 16;
        /* Mid-grey may lie far outside the counts, and would dwarf their differences. */
        levels.padding = (unsigned)lround(means / (double)deep);
    }
    return levels;
}

psbc_status levels_fit(const struct examples *images, const struct example *headers,
                       const struct read_request *request, struct levels *levels) {
    struct sampling sampling = {images, .samples = NEW(struct sample, MOST_SAMPLES)};
    if (!sampling.samples) {
        return OUT_OF_MEMORY();
    }
    choose_samples(headers, &sampling);
    progress_begin(&sampling.progress, request->options, "listing", (double)sampling.count);
    const psbc_status status =
        sampling.count == 0
            ? PSBC_OK
            : run_jobs(sampling.count, thread_count(request_value(request, OPTION_threads)),
                       take_sample, &sampling, &sampling.progress);
    size_t deep = 0;
    size_t readable = 0;
    for (size_t i = 0; i < images->count; i++) {
        deep += headers[i].is_deep;
        readable += headers[i].shape.channels > 0;
    }
    *levels = levels_of_samples(&sampling, 2 * deep >= readable);
    free(sampling.samples);
    return status;
}

struct levels levels_for_arrays(const psbc_model *model) {
    struct levels levels = usual;
    if (model->format_version > 0 && model->format_version < FIRST_FORMAT_WITH_LEVELS) {
        return levels;
    }
    double low = 0;
    double high = 0;
    (void)json_unpack(model->survey, "{s[[FF]]}", "ranges", &low, &high);
    levels.ground = GROUND_BY_IMAGE;
    if (high > UINT8_MAX && low >= 0) {
        levels.depth = 16;
        levels.white = white_above(high);
        levels.padding = (unsigned)fmin((low + high) / 2, UINT16_MAX);
    }
    return levels;
}

psbc_status levels_match_depth(struct levels levels, struct example *picture) {
    const struct example old = *picture;
    if (old.is_deep == (levels.depth == 16)) {
        return PSBC_OK;
    }
    void *values = malloc(shape_features(old.shape) * levels.depth / 8);
    if (!values) {
        return OUT_OF_MEMORY();
    }
    picture->values = values;
    picture->is_deep = !old.is_deep;
    for (size_t at = 0; at < shape_features(old.shape); at++) {
        const bool is_alpha = at % old.shape.channels == colour_count(old.shape);
        const unsigned white = is_alpha ? UINT16_MAX : levels.white;
        set_value(picture, at,
                  old.is_deep ? rescaled(value_at(&old, at), white, UINT8_MAX)
                              : rescaled(value_at(&old, at), UINT8_MAX, white));
    }
    free(old.values);
    return PSBC_OK;
}

void levels_remove_alpha(struct levels levels, struct example *picture) {
    const size_t colours = colour_count(picture->shape);
    const unsigned opaque = full_scale(picture);
    const unsigned white = picture->is_deep ? levels.white : UINT8_MAX;
    const unsigned ground = levels.ground == GROUND_BY_IMAGE && is_hidden(picture, white, UINT8_MAX)
                                ? 0
                                : rescaled(levels.ground, UINT8_MAX, white);
    for (size_t i = 0; has_alpha(picture->shape) && i < pixel_count(picture); i++) {
        const unsigned alpha = value_at(picture, i * (colours + 1) + colours);
        for (size_t c = 0; c < colours; c++) {
            const unsigned value = value_at(picture, i * (colours + 1) + c);
            set_value(picture, i * colours + c,
                      (value * alpha + ground * (opaque - alpha) + opaque / 2) / opaque);
        }
    }
    picture->shape.channels = colours;
}

static json_t *put_if_other(json_t *object, const char *key, unsigned level, unsigned otherwise) {
    return level == otherwise ? object : json_put(object, key, json_count(level));
}

json_t *levels_to_json(json_t *object, struct levels levels) {
    object = put_if_other(object, "depth", levels.depth, usual.depth);
    object = put_if_other(object, "white", levels.white, usual.white);
    object = put_if_other(object, "ground", levels.ground, usual.ground);
    return put_if_other(object, "padding", levels.padding, usual.padding);
}

static psbc_status read_level(const json_t *object, const char *key, unsigned low, unsigned high,
                              unsigned *level) {
    const json_t *given = json_object_get(object, key);
    const json_int_t value = json_integer_value(given);
    if (given && (!json_is_integer(given) || value < low || value > high)) {
        return FAIL(PSBC_BAD_DATA, "the schema has no valid '%s'", key);
    }
    *level = given ? (unsigned)value : *level;
    return PSBC_OK;
}

psbc_status levels_from_json(const json_t *object, struct levels *levels) {
    *levels = usual;
    TRY(read_level(object, "depth", 16, 16, &levels->depth));
    TRY(read_level(object, "white", UINT8_MAX, UINT16_MAX, &levels->white));
    TRY(read_level(object, "ground", 0, GROUND_BY_IMAGE, &levels->ground));
    return read_level(object, "padding", 0, (1U << levels->depth) - 1, &levels->padding);
}
