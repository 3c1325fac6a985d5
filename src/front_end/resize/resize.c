/* The front end that brings images to one shape. Its settings are the rule's name, the levels, and
 * whether the filter is bicubic. */
#include "base/json.h"
#include "base/memory.h"
#include "front_end/resize/levels.h"
#include "front_end/resize/resample.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The default keeps at most the area of such a square, and the smaller one for many images. */
enum { LARGEST_SIDE = 128, SIDE_FOR_MANY = 64, MANY_IMAGES = 20000, SIDE_STEP = 16 };

struct survey {
    const struct examples *images;
    struct progress progress;
    struct example *headers; /* all 0 where one cannot be read */
};

static psbc_status read_header(void *context, size_t index, size_t worker) {
    (void)worker;
    struct survey *survey = context;
    struct example picture;
    const psbc_status status = survey->images->read(survey->images->context, index, 0, &picture);
    if (status == PSBC_OK) {
        survey->headers[index] = picture;
    }
    return status == PSBC_NO_MEMORY ? status : progress_add(&survey->progress, 1);
}

static int by_area(const void *first, const void *second) {
    const struct shape *a = first;
    const struct shape *b = second;
    return (a->height * a->width > b->height * b->width) -
           (a->height * a->width < b->height * b->width);
}

static int by_aspect(const void *first, const void *second) {
    const struct shape *a = first;
    const struct shape *b = second;
    return (a->width * b->height > b->width * a->height) -
           (a->width * b->height < b->width * a->height);
}

static struct shape with_area_and_aspect(double area, double aspect, size_t channels) {
    return shape_of(size_max((size_t)lround(sqrt(area / aspect)), 1),
                    size_max((size_t)lround(sqrt(area * aspect)), 1), channels);
}

/* Images of one size keep it, or at least its aspect ratio. Mixed ones get a round size near the
 * median, so that two samples of one collection will mostly get the same. */
static struct shape typical_shape(struct shape *shapes, size_t count) {
    const double most = count > MANY_IMAGES ? SIDE_FOR_MANY : LARGEST_SIDE;
    size_t channels = 1;
    size_t alike = 0;
    qsort(shapes, count, sizeof *shapes, by_area);
    const struct shape median = shapes[count / 2];
    for (size_t i = 0; i < count; i++) {
        channels = size_max(channels, shapes[i].channels);
        alike += shapes[i].height == median.height && shapes[i].width == median.width;
    }
    const double side = fmin(sqrt((double)(median.height * median.width)), most);
    if (10 * alike >= 9 * count) {
        return with_area_and_aspect(side * side, (double)median.width / (double)median.height,
                                    channels);
    }
    qsort(shapes, count, sizeof *shapes, by_aspect);
    const struct shape middle = shapes[count / 2];
    const double round_side = SIDE_STEP * fmax(round(side / SIDE_STEP), 1);
    /* The ratio of the sides is rounded to 1, 4, 16 and so on, or to one over those. */
    const double aspect = pow(4, round(log2((double)middle.width / (double)middle.height) / 2));
    return with_area_and_aspect(round_side * round_side, aspect, channels);
}

static psbc_status shape_of_headers(const struct example *headers, size_t count,
                                    struct shape *shape) {
    struct shape *upright = NEW(struct shape, count);
    if (!upright) {
        return OUT_OF_MEMORY();
    }
    size_t readable = 0;
    for (size_t i = 0; i < count; i++) {
        const struct shape own = headers[i].shape;
        if (own.channels > 0) {
            upright[readable++] = is_sideways(&headers[i])
                                      ? shape_of(own.width, own.height, colour_count(own))
                                      : shape_of(own.height, own.width, colour_count(own));
        }
    }
    /* With no readable file any shape will do: reading them tells what is wrong. */
    *shape = readable ? typical_shape(upright, readable) : shape_of(1, 1, 1);
    free(upright);
    return PSBC_OK;
}

static psbc_status survey_images(const struct examples *images, const struct read_request *request,
                                 struct shape *shape, struct levels *levels) {
    struct survey survey = {images, .headers = NEW(struct example, images->count)};
    if (!survey.headers) {
        return OUT_OF_MEMORY();
    }
    progress_begin(&survey.progress, request->options, "listing", (double)images->count);
    psbc_status status =
        run_jobs(images->count, thread_count(request_value(request, OPTION_threads)), read_header,
                 &survey, &survey.progress);
    status = status ? status : shape_of_headers(survey.headers, images->count, shape);
    status = status ? status : levels_fit(images, survey.headers, request, levels);
    free(survey.headers);
    return status;
}

static psbc_status shape_of_model(const struct examples *images, const struct schema *model,
                                  struct shape given, struct shape *shape) {
    *shape = model->shape;
    if (shape->type == DATA_TABLE || !schema_is_raw(model)) {
        return FAIL(PSBC_BAD_DATA, "%s holds images, but the model was trained on a table",
                    images->name);
    }
    given.channels = shape->channels;
    return shape_check_match(*shape, given) == PSBC_OK
               ? PSBC_OK
               : FAIL(PSBC_BAD_USAGE, "%s; leave {shape} out", psbc_last_error());
}

/* The model's, or else those that suit the images, as far as option shape leaves them open. */
static psbc_status choose_layout(const struct examples *images, const struct read_request *request,
                                 struct shape *shape, struct levels *levels) {
    struct shape given;
    TRY(request_shape(request, &given));
    const char *cross = given.height ? strpbrk(request_text(request, OPTION_shape), "xX") : NULL;
    if (given.height && !cross) {
        return FAIL(PSBC_BAD_USAGE, "for image files {shape} takes HxW or HxWxC");
    }
    const struct schema *model = request->model;
    if (model) {
        TRY(shape_of_model(images, model, given, shape));
        TRY(levels_from_json(model->front_end.settings, levels));
        *levels = model->front_end.name || !request->fitted ? *levels
                                                            : levels_for_arrays(request->fitted);
    } else {
        TRY(survey_images(images, request, shape, levels));
        if (images->encoder_side) {
            *shape = shape_of(images->encoder_side, images->encoder_side, shape->channels);
        }
        given.channels = cross && strpbrk(cross + 1, "xX") ? given.channels : shape->channels;
        *shape = cross ? given : *shape;
    }
    /* A model that was trained on arrays may take alpha as it is. */
    if (shape->channels > 4 || (has_alpha(*shape) && !model)) {
        return FAIL(PSBC_BAD_DATA, "%s: image files give 1 or 3 channels, and the shape is %s",
                    images->name, shape_phrase(*shape).text);
    }
    return PSBC_OK;
}

static enum resize rule_in(const json_t *settings) {
    const char *name = json_string_value(json_object_get(settings, "resize"));
    double index = 0;
    return name && option_parse(OPTION_resize, name, &index) == PSBC_OK ? (enum resize)index
                                                                        : RESIZE_UNSTATED;
}

static bool is_bicubic(const json_t *settings) {
    return json_is_true(json_object_get(settings, "bicubic"));
}

static json_t *settings_of(enum resize rule, struct levels levels, bool is_cubic) {
    size_t length = 0;
    const char *name = option_choice(OPTION_resize, rule, &length);
    json_t *settings =
        levels_to_json(json_put(json_object(), "resize", json_stringn(name, length)), levels);
    return is_cubic ? json_put(settings, "bicubic", json_true()) : settings;
}

static psbc_status fit(const struct examples *images, const struct read_request *request,
                       json_t **settings, struct row_layout *layout) {
    const enum resize given = (enum resize)request_value(request, OPTION_resize);
    const enum resize stored = rule_in(request->model ? request->model->front_end.settings : NULL);
    if (stored && given && given != stored) {
        options_notice(request->options, "{resize} has no effect, as the model has its own rule");
    }
    struct levels levels;
    TRY(choose_layout(images, request, &layout->shape, &levels));
    layout->is_deep = levels.depth == 16;
    /* An encoder does much worse on a small image that was enlarged with a triangle. */
    const bool is_cubic =
        request->model ? is_bicubic(request->model->front_end.settings) : images->encoder_side > 0;
    *settings = settings_of(stored ? stored : given ? given : RESIZE_STRETCH, levels, is_cubic);
    return PSBC_OK;
}

static psbc_status load(const json_t *schema, json_t **settings) {
    if (rule_in(schema) == RESIZE_UNSTATED) {
        return FAIL(PSBC_BAD_DATA, "the schema has no valid 'resize'");
    }
    struct levels levels;
    TRY(levels_from_json(schema, &levels));
    *settings = settings_of(rule_in(schema), levels, is_bicubic(schema));
    return PSBC_OK;
}

static psbc_status make_row(const json_t *settings, struct example *picture, struct shape shape,
                            void *row) {
    struct levels levels;
    TRY(levels_from_json(settings, &levels));
    TRY(levels_match_depth(levels, picture));
    if (!has_alpha(shape)) {
        levels_remove_alpha(levels, picture);
    } else if (picture->shape.channels != shape.channels) {
        return FAIL(PSBC_BAD_DATA, "it has %s, and the model takes %zu",
                    phrase_count(picture->shape.channels, "channel").text, shape.channels);
    }
    return resample(picture, shape, rule_in(settings), is_bicubic(settings), levels.padding, row);
}

static psbc_status apply(const json_t *settings, const struct examples *images, size_t index,
                         struct shape shape, void *row) {
    struct example picture;
    /* JPEG's own shrinking is a coarse filter, so ours does the last factor of two. */
    psbc_status status =
        images->read(images->context, index, 2 * size_max(shape.height, shape.width), &picture);
    status = status ? status : make_row(settings, &picture, shape, row);
    free(picture.values);
    return status;
}

const struct front_end_kind resize_front_end = {"resize", DATA_IMAGE, fit, load, apply};
