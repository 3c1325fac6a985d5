/* The front end that brings images to one shape. Its settings are the name of the rule. */
#include "base/memory.h"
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
    struct shape *shapes; /* upright; all 0 where the header cannot be read */
};

static psbc_status read_header(void *context, size_t index, size_t worker) {
    (void)worker;
    struct survey *survey = context;
    struct example picture;
    const psbc_status status = survey->images->read(survey->images->context, index, 0, &picture);
    if (status == PSBC_OK) {
        survey->shapes[index] =
            shape_of(is_sideways(&picture) ? picture.shape.width : picture.shape.height,
                     is_sideways(&picture) ? picture.shape.height : picture.shape.width,
                     picture.shape.channels);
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

static psbc_status survey_shapes(const struct examples *images, const struct read_request *request,
                                 struct shape *shape) {
    struct survey survey = {images, .shapes = NEW(struct shape, images->count)};
    if (!survey.shapes) {
        return OUT_OF_MEMORY();
    }
    progress_begin(&survey.progress, request->options, "listing", (double)images->count);
    const psbc_status status =
        run_jobs(images->count, thread_count(request_value(request, OPTION_threads)), read_header,
                 &survey, &survey.progress);
    size_t readable = 0;
    for (size_t i = 0; i < images->count; i++) {
        survey.shapes[readable] = survey.shapes[i];
        readable += survey.shapes[i].height > 0;
    }
    /* With no readable file any shape will do: reading them tells what is wrong. */
    *shape = readable ? typical_shape(survey.shapes, readable) : shape_of(1, 1, 1);
    free(survey.shapes);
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

/* The model's, or that of option shape, or one that follows the images' own sizes. */
static psbc_status choose_shape(const struct examples *images, const struct read_request *request,
                                struct shape *shape) {
    struct shape given;
    TRY(request_shape(request, &given));
    const char *cross = given.height ? strpbrk(request_text(request, OPTION_shape), "xX") : NULL;
    if (given.height && !cross) {
        return FAIL(PSBC_BAD_USAGE, "for image files {shape} takes HxW or HxWxC");
    }
    *shape = given;
    if (request->model) {
        TRY(shape_of_model(images, request->model, given, shape));
    } else if (!cross || !strpbrk(cross + 1, "xX")) {
        TRY(survey_shapes(images, request, shape));
        *shape = cross ? shape_of(given.height, given.width, shape->channels) : *shape;
    }
    if (shape->channels != 1 && shape->channels != 3) {
        return FAIL(PSBC_BAD_DATA, "%s: image files give 1 or 3 channels, and the shape is %s",
                    images->name, shape_phrase(*shape).text);
    }
    return PSBC_OK;
}

static enum resize rule_in(const json_t *settings) {
    double index = 0;
    return json_is_string(settings) &&
                   option_parse(OPTION_resize, json_string_value(settings), &index) == PSBC_OK
               ? (enum resize)index
               : RESIZE_UNSTATED;
}

static psbc_status fit(const struct examples *images, const struct read_request *request,
                       json_t **settings, struct shape *shape) {
    const enum resize given = (enum resize)request_value(request, OPTION_resize);
    const enum resize stored = rule_in(request->model ? request->model->front_end.settings : NULL);
    if (stored && given && given != stored) {
        options_notice(request->options, "{resize} has no effect, as the model has its own rule");
    }
    size_t length = 0;
    const char *name = option_choice(OPTION_resize,
                                     stored  ? stored
                                     : given ? given
                                             : RESIZE_STRETCH,
                                     &length);
    *settings = json_stringn(name, length);
    return choose_shape(images, request, shape);
}

static bool is_valid(const json_t *settings) {
    return rule_in(settings) != RESIZE_UNSTATED;
}

static psbc_status apply(const json_t *settings, const struct examples *images, size_t index,
                         struct shape shape, uint8_t *row) {
    struct example picture;
    /* JPEG's own shrinking is a coarse filter, so ours does the last factor of two. */
    psbc_status status =
        images->read(images->context, index, 2 * size_max(shape.height, shape.width), &picture);
    status = status ? status : resample(&picture, shape, rule_in(settings), row);
    free(picture.values);
    return status;
}

const struct front_end_kind resize_front_end = {"resize", DATA_IMAGE, fit, is_valid, apply};
