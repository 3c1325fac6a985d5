#include "data/source/series_source.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <string.h>

static bool has_room(const struct row_source *rows, size_t step, size_t channel) {
    return step < rows->shape.width && channel < rows->shape.channels;
}

psbc_status series_put(const struct row_source *rows, size_t step, size_t channel, double value) {
    if (fabs(value) > FLT_MAX) {
        return VALUE_FAIL(rows, step, channel, "is infinite, or too large for float32");
    }
    if (has_room(rows, step, channel)) {
        rows->numbers[step * rows->shape.channels + channel] = value;
    }
    return PSBC_OK;
}

psbc_status series_parse(const struct row_source *rows, size_t step, size_t channel,
                         const char *start, const char *end, double *value) {
    if (scan_number_within(start, end, '.', value) == end) {
        return PSBC_OK;
    }
    struct phrase copy = phrase("%.*s", (int)size_min((size_t)(end - start), sizeof copy), start);
    const char *text = cell_trim(copy.text, copy.text + strlen(copy.text));
    *value = text_to_number(text, '.');
    return !isnan(*value) || cell_is_blank((struct cell){NAN, text}, NULL)
               ? PSBC_OK
               : VALUE_FAIL(rows, step, channel, "is %s, which is not a number",
                            phrase_quoted(text).text);
}

psbc_status series_put_text(const struct row_source *rows, size_t step, size_t channel,
                            const char *start, const char *end) {
    double value = NAN;
    TRY(has_room(rows, step, channel) ? series_parse(rows, step, channel, start, end, &value)
                                      : PSBC_OK);
    return series_put(rows, step, channel, value);
}

psbc_status series_take(struct series_source *source, struct shape *found) {
    *found = (struct shape){0};
    TRY(source->take(source, found));
    if (found->width == 0) {
        return PSBC_OK;
    }
    if (source->channels && found->channels != source->channels) {
        return ROW_FAIL(&source->rows, "the series has %s, but the file's have %zu",
                        phrase_count(found->channels, "channel").text, source->channels);
    }
    source->channels = found->channels;
    return PSBC_OK;
}

psbc_status series_next(struct row_source *rows, bool *found) {
    for (size_t i = 0; i < rows->width; i++) {
        rows->numbers[i] = NAN;
    }
    struct shape shape;
    TRY(series_take((struct series_source *)rows, &shape));
    *found = shape.width > 0;
    if (*found && shape.channels != rows->shape.channels) {
        return ROW_FAIL(rows, "the series has %s, but the model takes %zu",
                        phrase_count(shape.channels, "channel").text, rows->shape.channels);
    }
    if (shape.width > rows->shape.width) {
        return ROW_FAIL(
            rows,
            "the series has %zu steps, and there is room for %zu; {model='series'} takes "
            "more if {shape} says so, as in %s",
            shape.width, rows->shape.width, shape_phrase(shape).text);
    }
    return PSBC_OK;
}

static psbc_status find_longest(struct series_source *source, struct shape *longest) {
    struct row_source *rows = &source->rows;
    *longest = (struct shape){0};
    for (;; rows->count++) {
        struct shape shape;
        TRY(series_take(source, &shape));
        if (shape.width == 0) {
            break;
        }
        *longest = shape.width > longest->width ? shape : *longest;
    }
    return rows->count ? rows->methods->rewind(rows) : ROWS_FAIL(rows, "there are no rows of data");
}

psbc_status series_start(struct series_source *source) {
    struct row_source *rows = &source->rows;
    const struct schema *model = rows->request->model;
    struct shape given;
    struct shape shape = model ? model->shape : (struct shape){0};
    TRY(request_shape(rows->request, &given));
    TRY(!model || rows->request->measures_length ? find_longest(source, &shape) : PSBC_OK);
    if (shape.type != DATA_SERIES) {
        return ROWS_FAIL(rows, "these are series, but the model takes %s",
                         shape.type == DATA_IMAGE ? "images" : "a table");
    }
    if (given.type == DATA_IMAGE || (given.channels > 1 && given.channels != shape.channels)) {
        return ROWS_FAIL(rows, "these are series in %s, so {shape} cannot be %s",
                         phrase_count(shape.channels, "channel").text, shape_phrase(given).text);
    }
    if (given.type == DATA_SERIES && !model && given.width < shape.width) {
        options_notice(rows->request->options,
                       "%s: {shape} gives %s, but series of up to %zu are taken whole", rows->name,
                       phrase_count(given.width, "step").text, shape.width);
    }
    shape.width = model ? shape.width : size_max(given.width, shape.width);
    TRY(rows_set_width(rows, shape_features(shape), false));
    rows->shape = shape;
    rows->traits |= ROWS_PADDED;
    return PSBC_OK;
}
