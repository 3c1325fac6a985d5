/* The .ts files of aeon and sktime: a header of @ lines, and then a series on each line, with
 * commas between its values and a colon after each channel. Rows are [steps][channels], padded with
 * NaN. */
#include "base/bytes.h"
#include "base/memory.h"
#include "io/series/ts_header.h"

#include <float.h>
#include <math.h>
#include <string.h>

struct ts {
    struct row_source rows;
    struct text *text;
    struct ts_header header;
    size_t header_lines;
};

/* A place in a line, which is left at the comma, colon or end that follows each value. */
struct cursor {
    char *at;
    size_t channel, step;
};

#define VALUE_FAIL(ts, cursor, format, ...)                                                        \
    ROW_FAIL(&(ts)->rows, "value %zu of channel %zu " format, (cursor)->step + 1,                  \
             (cursor)->channel + 1, ##__VA_ARGS__)

/* With timestamps it is the last part of "(time,value)", where the time may hold colons. */
static psbc_status find_value(const struct ts *ts, struct cursor *cursor, char **start,
                              char **end) {
    *start = cursor->at += strspn(cursor->at, " \t");
    if (!ts->header.has_timestamps || strchr(":", **start)) {
        *end = cursor->at += strcspn(cursor->at, ",:");
        return PSBC_OK;
    }
    *end = **start == '(' ? strchr(*start, ')') : NULL;
    char *comma = *end ? find_last_byte(*start, *end, ',') : NULL;
    cursor->at = comma ? *end + 1 + strspn(*end + 1, " \t") : cursor->at;
    if (!comma || !strchr(",:", *cursor->at)) {
        return VALUE_FAIL(ts, cursor, "is not (time,value), as @timeStamps promises");
    }
    *start = comma + 1;
    return PSBC_OK;
}

static psbc_status parse_value(const struct ts *ts, const struct cursor *cursor, char *start,
                               char *end, double *value) {
    if (scan_number_within(start, end, '.', value) != end) {
        const char *text = cell_trim(start, end);
        *value = text_to_number(text, '.');
        if (isnan(*value) && !cell_is_blank((struct cell){NAN, text}, NULL)) {
            return VALUE_FAIL(ts, cursor, "is %s, which is not a number", phrase_quoted(text).text);
        }
    }
    return fabs(*value) > FLT_MAX ? VALUE_FAIL(ts, cursor, "is infinite, or too large for float32")
                                  : PSBC_OK;
}

/* Measures a line without its label. Once the rows have a shape, it reads the values that fit. */
static psbc_status walk_line(const struct ts *ts, char *line, struct shape *found) {
    const struct shape room = ts->rows.shape;
    *found = series_shape(0, 0);
    for (struct cursor cursor = {line, 0, 0};; cursor.at++) {
        char *start = NULL;
        char *end = NULL;
        TRY(find_value(ts, &cursor, &start, &end));
        const char after = *cursor.at;
        if (cursor.step < room.width && cursor.channel < room.channels) {
            TRY(parse_value(ts, &cursor, start, end,
                            ts->rows.numbers + cursor.step * room.channels + cursor.channel));
        }
        found->width = size_max(found->width, cursor.step + 1);
        found->channels = cursor.channel + 1;
        if (!after) {
            return PSBC_OK;
        }
        cursor.step = after == ':' ? 0 : cursor.step + 1;
        cursor.channel += after == ':';
    }
}

static psbc_status cut_label(struct ts *ts, char *line) {
    char *colon = strrchr(line, ':');
    if (!colon) {
        return ROW_FAIL(&ts->rows, "there is no colon and label, though the header promises one");
    }
    const char *label = cell_trim(colon + 1, colon + strlen(colon));
    ts->rows.label = (struct cell){text_to_number(label, '.'), label};
    *colon = '\0';
    return PSBC_OK;
}

/* `found` is all 0 at the end of the file. */
static psbc_status take_series(struct ts *ts, struct shape *found) {
    char *line = NULL;
    *found = (struct shape){0};
    TRY(ts_take_line(ts->text, &ts->rows, &line));
    if (!line) {
        return PSBC_OK;
    }
    TRY(ts->header.has_labels ? cut_label(ts, line) : PSBC_OK);
    TRY(walk_line(ts, line, found));
    if (ts->header.channels && found->channels != ts->header.channels) {
        return ROW_FAIL(&ts->rows, "the series has %s, but the file's have %zu",
                        phrase_count(found->channels, "channel").text, ts->header.channels);
    }
    ts->header.channels = found->channels;
    return PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct ts *ts = (struct ts *)rows;
    for (size_t i = 0; i < rows->width; i++) {
        rows->numbers[i] = NAN;
    }
    struct shape shape;
    TRY(take_series(ts, &shape));
    rows->done = source_done(ts->text->source);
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

static void release(struct row_source *rows) {
    text_free(((struct ts *)rows)->text);
}

/* The header need not state the longest series, so this takes a pass over the file. */
static psbc_status measure_file(struct ts *ts, struct shape *longest) {
    *longest = (struct shape){0};
    for (;; ts->rows.count++) {
        struct shape shape;
        TRY(take_series(ts, &shape));
        if (shape.width == 0) {
            break;
        }
        *longest = shape.width > longest->width ? shape : *longest;
    }
    if (ts->rows.count == 0) {
        return ROWS_FAIL(&ts->rows, "there are no rows of data");
    }
    TRY(text_rewind(ts->text));
    return text_skip_lines(ts->text, ts->header_lines);
}

static psbc_status choose_shape(struct ts *ts) {
    struct row_source *rows = &ts->rows;
    const struct schema *model = rows->request->model;
    struct shape given;
    struct shape shape = model ? model->shape : (struct shape){0};
    TRY(request_shape(rows->request, &given));
    TRY(!model || rows->request->measures_length ? measure_file(ts, &shape) : PSBC_OK);
    if (shape.type != DATA_SERIES) {
        return ROWS_FAIL(rows, "these are series, but the model takes %s",
                         shape.type == DATA_IMAGE ? "images" : "a table");
    }
    if (given.type == DATA_IMAGE || (given.channels > 1 && given.channels != shape.channels)) {
        return ROWS_FAIL(rows, "these are series in %s, so {shape} cannot be %s",
                         phrase_count(shape.channels, "channel").text, shape_phrase(given).text);
    }
    shape.width = given.type == DATA_SERIES && !model ? given.width : shape.width;
    TRY(rows_set_width(rows, shape_features(shape), false));
    rows->shape = shape;
    return PSBC_OK;
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    struct text *text = input->text;
    static const struct row_methods methods = {.next = next_row, .release = release};
    struct ts *ts = NEW(struct ts, 1);
    if (!ts) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &ts->rows;
    **rows = (struct row_source){&methods, text->request, ROWS_IN_LINES,
                                 .name = source_name(text->source), .format = {"TS"}};
    ts->text = text;
    TRY(ts_header_read(text, *rows, &ts->header));
    ts->header_lines = text->line - 1;
    ts->rows.own_labels = phrase("%s", ts->header.has_labels ? "labels" : "");
    if (ts->header.has_timestamps) {
        options_notice(text->request->options,
                       "%s: the timestamps are not used; the values are taken in order, as evenly "
                       "spaced",
                       ts->rows.name);
    }
    return choose_shape(ts);
}

const struct format ts_format = {"ts", AS_TEXT, .recognises = ts_recognise, open_rows};
