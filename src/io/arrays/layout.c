#include "io/arrays/layout.h"

#include "base/json.h"
#include "base/memory.h"
#include "data/ingest/column_rules.h"
#include "io/arrays/series_axes.h"
#include "learn/ensemble/model_schema.h"

enum { SAMPLED_VALUES = 1 << 15 };

/* The model's shape or the given one decides. Without either, only sizes that no image with its
 * channels last is likely to have count: three lines of many channels, or one line with as many
 * channels as pixels. */
static struct array_layout of_four_axes(const struct read_request *request,
                                        const struct array_facts *array, struct shape given) {
    const size_t *sizes = array->sizes;
    const struct array_layout last = {.shape = shape_of(sizes[1], sizes[2], sizes[3])};
    const struct array_layout first = {shape_of(sizes[2], sizes[3], sizes[1]),
                                       sizes[1] > 1 ? CHANNELS_FIRST : CHANNELS_UNSTATED};
    if (request->model || given.type != DATA_TABLE) {
        const struct shape known = request->model ? request->model->shape : given;
        if (shapes_equal(first.shape, last.shape)) {
            return request->model && request->model->channel_axis == CHANNELS_FIRST ? first : last;
        }
        const bool is_other_length =
            request->model && known.type == DATA_SERIES && sizes[1] > 1 &&
            shapes_equal(series_shape(sizes[3], known.channels), first.shape);
        return shapes_equal(known, first.shape) || is_other_length ? first : last;
    }
    if (asks_for_series(request) && sizes[1] > 1 && sizes[2] == 1) {
        return first;
    }
    if (size_min(sizes[2], sizes[3]) >= 8 &&
        (sizes[1] == 3 || (sizes[1] == 1 && sizes[2] == sizes[3] && !asks_for_series(request)))) {
        options_notice(request->options,
                       "%s: the images are read as %s, with the channels first; "
                       "{shape='%zux%zux%zu'} says that they are last",
                       array->name, shape_phrase(first.shape).text, sizes[1], sizes[2], sizes[3]);
        return first;
    }
    if (sizes[1] <= 4 && sizes[3] > (sizes[1] == 1 ? size_max(sizes[2], 4) : 4)) {
        options_notice(request->options,
                       "%s: the %s are read as %s, with the channels last; {shape='%s'} says that "
                       "they are first",
                       array->name, sizes[1] == 1 ? "series" : "images",
                       shape_phrase(last.shape).text, shape_phrase(first.shape).text);
    }
    return last;
}

psbc_status array_check_rank(const char *name, size_t rank) {
    return rank > 0 && rank <= MAX_AXES
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA,
                      "%s: the array has %zu axes; psbc reads N, NxD, NxHxW and NxHxWxC", name,
                      rank);
}

size_t array_rows_to_sample(const struct read_request *request, const struct array_facts *array) {
    const size_t width = array->rank == 3 ? size_product(array->sizes[1], array->sizes[2]) : 0;
    return request->model || width == 0 || width > MAX_FEATURES
               ? 0
               : size_min(array->sizes[0], divide_up(SAMPLED_VALUES, width));
}

psbc_status array_layout(const struct read_request *request, const struct array_facts *array,
                         struct array_layout *layout) {
    *layout = (struct array_layout){0};
    TRY(array_check_rank(array->name, array->rank));
    struct shape given;
    TRY(request_shape(request, &given));
    if (array->rank == 4) {
        *layout = of_four_axes(request, array, given);
    }
    return array->rank == 3 ? layout_of_three_axes(request, array, given, layout) : PSBC_OK;
}

psbc_status psbc_data_layout_from(const double *values, size_t rows, const size_t *sizes,
                                  size_t rank, const psbc_options *options, const psbc_model *model,
                                  char **json) {
    *json = NULL;
    const struct read_request request = {options, .model = model ? model_schema(model) : NULL};
    struct array_facts array = {"the data", rank, sizes, .sample = values};
    array.sampled_rows = size_min(rows, array_rows_to_sample(&request, &array));
    struct array_layout layout;
    TRY(array_layout(&request, &array, &layout));
    const bool is_first = layout.channel_axis == CHANNELS_FIRST;
    size_t axes[MAX_AXES] = {0};
    for (size_t axis = 1; axis < rank; axis++) {
        axes[axis] = is_first ? axis % (rank - 1) + 1 : axis;
    }
    const size_t shape[] = {layout.shape.height, layout.shape.width, layout.shape.channels};
    const char *axis_name = is_first ? "first" : layout.channel_axis ? "last" : NULL;
    return json_to_text(
        json_pack("{so so ss? sb sb}", "shape",
                  rank > 2 ? json_counts(shape, COUNT_OF(shape)) : json_null(), "axes",
                  json_counts(axes, rank), "channel_axis", axis_name, "wants_series",
                  asks_for_series(&request) && !request_text(&request, OPTION_shape),
                  "wants_sparse_rows", !model && asks_for_look_ups(&request)),
        json);
}

psbc_status psbc_data_layout(const size_t *sizes, size_t rank, const psbc_options *options,
                             const psbc_model *model, char **json) {
    return psbc_data_layout_from(NULL, 0, sizes, rank, options, model, json);
}
