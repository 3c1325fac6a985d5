#include "io/images/image_shape.h"

#include "base/memory.h"
#include "io/images/picture.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The default keeps at most the area of such a square, and the smaller one for many images. */
enum { LARGEST_SIDE = 128, SIDE_FOR_MANY = 64, MANY_IMAGES = 20000, SIDE_STEP = 16 };

struct survey {
    const struct image_list *list;
    struct progress progress;
    struct shape *shapes; /* upright; all 0 where the header cannot be read */
};

static psbc_status read_header(void *context, size_t index, size_t worker) {
    (void)worker;
    struct survey *survey = context;
    struct picture picture;
    const psbc_status status = picture_read(survey->list->entries[index].path,
                                            (struct decoding){.memory = SIZE_MAX}, &picture);
    if (status == PSBC_OK) {
        survey->shapes[index] =
            shape_of(is_sideways(&picture) ? picture.width : picture.height,
                     is_sideways(&picture) ? picture.height : picture.width, picture.channels);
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

static psbc_status survey_shapes(const struct image_list *list, const struct read_request *request,
                                 struct shape *shape) {
    struct survey survey = {list, .shapes = NEW(struct shape, list->count)};
    if (!survey.shapes) {
        return OUT_OF_MEMORY();
    }
    progress_begin(&survey.progress, request->options, "listing", (double)list->count);
    const psbc_status status =
        run_jobs(list->count, thread_count(request_value(request, OPTION_threads)), read_header,
                 &survey, &survey.progress);
    size_t readable = 0;
    for (size_t i = 0; i < list->count; i++) {
        survey.shapes[readable] = survey.shapes[i];
        readable += survey.shapes[i].height > 0;
    }
    /* With no readable file any shape will do: reading them tells what is wrong. */
    *shape = readable ? typical_shape(survey.shapes, readable) : shape_of(1, 1, 1);
    free(survey.shapes);
    return status;
}

static psbc_status shape_of_model(const struct image_list *list, const struct schema *model,
                                  struct shape given, struct shape *shape) {
    *shape = model->shape;
    if (shape->type == DATA_TABLE || !schema_is_raw(model)) {
        return FAIL(PSBC_BAD_DATA, "%s holds images, but the model was trained on a table",
                    list->name);
    }
    given.channels = shape->channels;
    return shape_check_match(*shape, given) == PSBC_OK
               ? PSBC_OK
               : FAIL(PSBC_BAD_USAGE, "%s; leave {shape} out", psbc_last_error());
}

psbc_status choose_image_shape(const struct image_list *list, const struct read_request *request,
                               struct shape *shape) {
    struct shape given;
    TRY(request_shape(request, &given));
    const char *cross = given.height ? strpbrk(request_text(request, OPTION_shape), "xX") : NULL;
    if (given.height && !cross) {
        return FAIL(PSBC_BAD_USAGE, "for image files {shape} takes HxW or HxWxC");
    }
    *shape = given;
    if (request->model) {
        TRY(shape_of_model(list, request->model, given, shape));
    } else if (!cross || !strpbrk(cross + 1, "xX")) {
        TRY(survey_shapes(list, request, shape));
        *shape = cross ? shape_of(given.height, given.width, shape->channels) : *shape;
    }
    if (shape->channels != 1 && shape->channels != 3) {
        return FAIL(PSBC_BAD_DATA, "%s: image files give 1 or 3 channels, and the shape is %s",
                    list->name, shape_phrase(*shape).text);
    }
    return PSBC_OK;
}
