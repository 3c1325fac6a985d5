#include "io/arrays/series_axes.h"

#include "base/memory.h"
#include "model/kinds.h"

#include <math.h>

enum {
    LOPSIDED = 4,       /* one axis this many times the other is taken for time */
    FEW_CHANNELS = 16,  /* and without doubt, if the other is no longer than this */
    NARROWEST_IMAGE = 8 /* pixels */
};

bool asks_for_series(const struct read_request *request) {
    return request->model ? request->model->shape.type == DATA_SERIES
                          : model_kind_at(request_value(request, OPTION_model))->takes_any_length;
}

/* N x C x T as aeon holds series, or N x T x C as Keras and tslearn do. */
static struct array_layout as_series(const size_t *sizes, enum channel_axis axis) {
    const struct shape shape = axis == CHANNELS_FIRST ? series_shape(sizes[2], sizes[1])
                                                      : series_shape(sizes[1], sizes[2]);
    return (struct array_layout){shape, shape.channels > 1 ? axis : CHANNELS_UNSTATED};
}

/* A value is nearer to the next step's than to the next channel's. Each has one vote, so that no
 * glitch or channel's unit decides. Unstated unless the votes are clear. */
static enum channel_axis axis_by_values(const struct array_facts *array) {
    const size_t lines = array->sizes[1];
    const size_t length = array->sizes[2];
    double lead = 0;
    double votes = 0;
    for (size_t line = 0; line < array->sampled_rows * lines; line++) {
        const double *at = array->sample + line * length;
        for (size_t i = 0; (line + 1) % lines != 0 && i + 1 < length; i++) {
            const double along = fabs(at[i + 1] - at[i]);
            const double across = fabs(at[i + length] - at[i]);
            lead += (along < across) - (along > across);
            votes += along < across || along > across;
        }
    }
    const bool is_clear = fabs(lead) > fmax(0.08 * votes, 4 * sqrt(votes));
    return !is_clear ? CHANNELS_UNSTATED : lead > 0 ? CHANNELS_FIRST : CHANNELS_LAST;
}

/* Names the shape that asks for the other reading. */
static void notice_guess(const struct read_request *request, const struct array_facts *array,
                         enum channel_axis axis) {
    const size_t *sizes = array->sizes;
    const struct shape shape = as_series(sizes, axis).shape;
    const bool is_first = axis == CHANNELS_FIRST;
    options_notice(
        request->options,
        "%s: the axes are taken for %s, so a series has %s in %s; {shape='%s'} says "
        "that they are %s",
        array->name, is_first ? "NxCxT" : "NxTxC", phrase_count(shape.width, "step").text,
        phrase_count(shape.channels, "channel").text,
        is_first ? phrase("1x%zux%zu", sizes[1], sizes[2]).text : phrase("%zu", sizes[2]).text,
        is_first ? "NxTxC" : "NxCxT");
}

static enum channel_axis guess_axis(const struct read_request *request,
                                    const struct array_facts *array) {
    const size_t *sizes = array->sizes;
    const size_t shorter = size_min(sizes[1], sizes[2]);
    const bool is_lopsided = size_max(sizes[1], sizes[2]) / LOPSIDED >= shorter;
    const enum channel_axis by_sizes = sizes[1] <= sizes[2] ? CHANNELS_FIRST : CHANNELS_LAST;
    if (shorter <= 1 || (is_lopsided && shorter <= FEW_CHANNELS)) {
        return by_sizes;
    }
    const enum channel_axis by_values = axis_by_values(array);
    const bool is_sure = by_values ? by_values == by_sizes || sizes[1] == sizes[2] : is_lopsided;
    /* Neighbouring electrodes or frequencies can be as alike as steps, but then steps are many. */
    const bool has_many_steps = is_lopsided && by_sizes == CHANNELS_FIRST;
    const enum channel_axis axis = by_values && !has_many_steps ? by_values : by_sizes;
    if (!is_sure) {
        notice_guess(request, array, axis);
    }
    return axis;
}

/* A length alone picks the axis of time. Unstated if the sizes are not those of the shape. */
static enum channel_axis axis_by_shape(const size_t *sizes, struct shape given) {
    const bool is_length = given.channels == 1;
    if (sizes[2] == given.width && (is_length || sizes[1] == given.channels) &&
        (is_length || sizes[1] != sizes[2])) {
        return CHANNELS_FIRST;
    }
    return sizes[1] == given.width && (is_length || sizes[2] == given.channels) ? CHANNELS_LAST
                                                                                : CHANNELS_UNSTATED;
}

/* The model's channels tell the axes apart, and where they cannot, its training array does. */
static psbc_status follow_model(const struct read_request *request, const struct array_facts *array,
                                struct shape given, struct array_layout *layout) {
    const struct schema *model = request->model;
    const size_t *sizes = array->sizes;
    const size_t channels = model->shape.channels;
    enum channel_axis axis = sizes[1] == channels ? CHANNELS_FIRST : CHANNELS_LAST;
    if (sizes[1] != channels && sizes[2] != channels) {
        return shape_features(given) == size_product(sizes[1], sizes[2])
                   ? PSBC_OK
                   : FAIL(PSBC_BAD_DATA,
                          "%s: a row is %zux%zu, but the model takes series of %s in %s, as CxT or "
                          "TxC",
                          array->name, sizes[1], sizes[2],
                          phrase_count(model->shape.width, "step").text,
                          phrase_count(channels, "channel").text);
    }
    if (sizes[1] == sizes[2] && channels > 1) {
        axis = model->channel_axis ? model->channel_axis : axis_by_shape(sizes, given);
    }
    if (!axis) {
        axis = CHANNELS_FIRST;
        options_notice(request->options,
                       "%s has as many steps as channels, and is taken for NxCxT; as Nx1xTxC it "
                       "would have them last",
                       array->name);
    }
    *layout = as_series(sizes, axis);
    return PSBC_OK;
}

static void follow_shape(const struct read_request *request, const struct array_facts *array,
                         struct shape given, struct array_layout *layout) {
    const enum channel_axis axis = axis_by_shape(array->sizes, given);
    if (axis) {
        *layout = as_series(array->sizes, axis);
    }
    if (axis == CHANNELS_LAST && array->sizes[1] == array->sizes[2] &&
        axis_by_values(array) == CHANNELS_FIRST) {
        notice_guess(request, array, axis);
    }
}

/* Nothing asks for series, so only rows too narrow for images are taken for them. A kind that is
 * named keeps its images. */
static void follow_sizes(const struct read_request *request, const struct array_facts *array,
                         struct array_layout *layout) {
    const size_t *sizes = array->sizes;
    const size_t shorter = size_min(sizes[1], sizes[2]);
    const size_t longer = size_max(sizes[1], sizes[2]);
    const bool is_lopsided = longer / LOPSIDED >= shorter;
    const bool is_narrow = shorter < NARROWEST_IMAGE && longer >= 2 * (size_t)NARROWEST_IMAGE;
    if (shorter == 1 || (is_narrow && is_lopsided && !request_text(request, OPTION_model))) {
        *layout = as_series(sizes, guess_axis(request, array));
    } else if (is_narrow || (is_lopsided && shorter >= NARROWEST_IMAGE)) {
        options_notice(request->options,
                       "%s is read as images of %zux%zu; {model='series'} reads it as time series "
                       "in %zu channels, and {shape='%zux%zu'} says that it holds images",
                       array->name, sizes[1], sizes[2], shorter, sizes[1], sizes[2]);
    }
}

psbc_status layout_of_three_axes(const struct read_request *request,
                                 const struct array_facts *array, struct shape given,
                                 struct array_layout *layout) {
    *layout = (struct array_layout){.shape = shape_of(array->sizes[1], array->sizes[2], 1)};
    if (request->model) {
        return asks_for_series(request) ? follow_model(request, array, given, layout) : PSBC_OK;
    }
    if (given.type == DATA_SERIES) {
        follow_shape(request, array, given, layout);
    } else if (given.type == DATA_TABLE && asks_for_series(request)) {
        *layout = as_series(array->sizes, guess_axis(request, array));
    } else if (given.type == DATA_TABLE) {
        follow_sizes(request, array, layout);
    }
    return PSBC_OK;
}
