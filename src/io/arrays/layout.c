#include "io/arrays/layout.h"

#include "base/json.h"
#include "base/memory.h"
#include "data/ingest/column_rules.h"
#include "learn/ensemble/model_schema.h"
#include "model/kinds.h"

static bool wants_series(const struct read_request *request) {
    if (request_text(request, OPTION_shape)) {
        return false;
    }
    return request->model ? request->model->shape.type == DATA_SERIES
                          : model_kind_at(request_value(request, OPTION_model))->takes_any_length;
}

/* N x H x W, or N x C x T as aeon holds series. */
static struct array_layout of_three_axes(const struct read_request *request, const size_t *sizes) {
    const bool holds_series = sizes[1] > 1 && wants_series(request) &&
                              (!request->model || request->model->shape.channels == sizes[1]);
    return holds_series ? (struct array_layout){series_shape(sizes[2], sizes[1]), true}
                        : (struct array_layout){shape_of(sizes[1], sizes[2], 1), false};
}

/* A model's shape decides. For training, only sizes that no image with its channels last is likely
 * to have count: three lines of many channels, or one line with as many channels as pixels. */
static struct array_layout of_four_axes(const struct read_request *request, const char *name,
                                        const size_t *sizes) {
    const struct array_layout last = {shape_of(sizes[1], sizes[2], sizes[3]), false};
    const struct array_layout first = {shape_of(sizes[2], sizes[3], sizes[1]), true};
    if (request_text(request, OPTION_shape)) {
        return last;
    }
    if (request->model) {
        const struct shape known = request->model->shape;
        return shapes_equal(known, first.shape) && !shapes_equal(known, last.shape) ? first : last;
    }
    if (sizes[1] == 1 && wants_series(request)) {
        return last;
    }
    if (size_min(sizes[2], sizes[3]) >= 8 &&
        (sizes[1] == 3 || (sizes[1] == 1 && sizes[2] == sizes[3]))) {
        options_notice(request->options,
                       "%s: the images are read as %s, with the channels first; "
                       "{shape='%zux%zux%zu'} says that they are last",
                       name, shape_phrase(first.shape).text, sizes[1], sizes[2], sizes[3]);
        return first;
    }
    if (sizes[1] <= 4 && sizes[3] > 4) {
        options_notice(request->options, "%s: the images are read as %s, with the channels last",
                       name, shape_phrase(last.shape).text);
    }
    return last;
}

psbc_status array_layout(const struct read_request *request, const char *name, size_t rank,
                         const size_t *sizes, struct array_layout *layout) {
    if (rank == 0 || rank > MAX_AXES) {
        return FAIL(PSBC_BAD_DATA,
                    "%s: the array has %zu axes; psbc reads N, NxD, NxHxW and NxHxWxC", name, rank);
    }
    *layout = rank == 4   ? of_four_axes(request, name, sizes)
              : rank == 3 ? of_three_axes(request, sizes)
                          : (struct array_layout){0};
    return PSBC_OK;
}

psbc_status psbc_data_layout(const size_t *sizes, size_t rank, const psbc_options *options,
                             const psbc_model *model, char **json) {
    *json = NULL;
    const struct read_request request = {options, .model = model ? model_schema(model) : NULL};
    struct array_layout layout;
    TRY(array_layout(&request, "the data", rank, sizes, &layout));
    size_t axes[MAX_AXES] = {0};
    for (size_t axis = 1; axis < rank; axis++) {
        axes[axis] = layout.channels_first ? axis % (rank - 1) + 1 : axis;
    }
    const size_t shape[] = {layout.shape.height, layout.shape.width, layout.shape.channels};
    return json_to_text(json_pack("{so so sb sb}", "shape",
                                  rank > 2 ? json_counts(shape, COUNT_OF(shape)) : json_null(),
                                  "axes", json_counts(axes, rank), "wants_series",
                                  wants_series(&request), "wants_sparse_rows",
                                  !model && asks_for_look_ups(&request)),
                        json);
}
