/* The .ts files of aeon and sktime: a header of @ lines, and then a series on each line, with
 * commas between its values and a colon after each channel. */
#include "base/bytes.h"
#include "base/memory.h"
#include "front_end/recording/recording.h"
#include "io/series/timed_series.h"
#include "io/series/ts_header.h"

#include <math.h>
#include <string.h>

struct ts {
    struct series_source source;
    struct text *text;
    struct ts_header header; /* the latest, where files were joined */
    bool was_joined;
    bool heeds_times; /* unless the model was trained without any */
    struct timed_series timed;
};

/* A place in a line, which is left at the comma, colon or end that follows each value. */
struct cursor {
    const char *at;
    size_t channel, step;
};

/* With timestamps it is the last part of "(time,value)", where the time may hold colons. */
static psbc_status take_value(struct ts *ts, struct cursor *cursor) {
    const struct row_source *rows = &ts->source.rows;
    const char *start = cursor->at += strspn(cursor->at, " \t");
    if (!ts->header.has_timestamps || strchr(":", *start)) {
        cursor->at += strcspn(start, ",:");
        return series_put_text(rows, cursor->step, cursor->channel, start, cursor->at);
    }
    const char *end = *start == '(' ? strchr(start, ')') : NULL;
    const char *comma = end ? find_last_byte(start, end, ',') : NULL;
    cursor->at = comma ? end + 1 + strspn(end + 1, " \t") : cursor->at;
    if (!comma || !strchr(",:", *cursor->at)) {
        return VALUE_FAIL(rows, cursor->step, cursor->channel,
                          "is not (time,value), as @timeStamps promises");
    }
    return ts->heeds_times ? timed_series_add(&ts->timed, rows, cursor->step, cursor->channel,
                                              start + 1, comma, end)
                           : series_put_text(rows, cursor->step, cursor->channel, comma + 1, end);
}

/* A file that promises equal lengths and breaks that promise has been damaged. */
static psbc_status check_length(struct ts *ts, size_t channel, size_t steps) {
    struct ts_header *header = &ts->header;
    const size_t expected = header->length ? header->length : header->first_length;
    header->first_length = expected ? expected : steps;
    if (!header->has_equal_lengths || steps == header->first_length) {
        return PSBC_OK;
    }
    return ROW_FAIL(
        &ts->source.rows, "channel %zu has %s, but %s %zu; correct it, or write @equalLength false",
        channel + 1, phrase_count(steps, "value").text,
        header->length ? "@seriesLength is" : "@equalLength is true and the first has", expected);
}

/* The line is without its label. aeon ends every channel with a colon, even where no label follows,
 * and sktime may leave a channel empty. */
static psbc_status take_values(struct ts *ts, const char *line, struct shape *found) {
    *found = series_shape(0, 0);
    for (struct cursor cursor = {line, 0, 0};; cursor.at++) {
        const bool is_empty = cursor.step == 0 && strchr(":", *cursor.at);
        if (is_empty && !*cursor.at && !ts->header.has_labels &&
            cursor.channel >= ts->source.channels) {
            return PSBC_OK;
        }
        TRY(take_value(ts, &cursor));
        found->width = size_max(found->width, ++cursor.step);
        found->channels = cursor.channel + 1;
        if (*cursor.at == ',') {
            continue;
        }
        TRY(is_empty ? PSBC_OK : check_length(ts, cursor.channel, cursor.step));
        if (!*cursor.at) {
            return PSBC_OK;
        }
        cursor = (struct cursor){cursor.at, cursor.channel + 1, 0};
    }
}

static psbc_status cut_label(struct ts *ts, char *line) {
    struct row_source *rows = &ts->source.rows;
    char *colon = strrchr(line, ':');
    if (!colon) {
        return ROW_FAIL(rows, "there is no colon and label, though the header promises one");
    }
    const char *label = cell_trim(colon + 1, colon + strlen(colon));
    rows->label = (struct cell){text_to_number(label, '.'), label};
    *colon = '\0';
    const struct dictionary *classes = &ts->header.classes;
    if (rows->request->labels != LABELS_UNWANTED && !ts_declares(&ts->header, rows->label)) {
        return ROW_FAIL(rows, "the label %s is not among those that @classLabel declares (%s)",
                        phrase_quoted(label).text,
                        phrase_list((const char **)classes->words, classes->count).text);
    }
    return PSBC_OK;
}

/* Follows the header of a file that was joined on, and moves `line` to the row after it. */
static psbc_status pass_header(struct ts *ts, char **line) {
    struct row_source *rows = &ts->source.rows;
    if (!ts->was_joined) {
        rows_notice_header_again(rows);
    }
    ts->was_joined = true;
    const bool had_labels = ts->header.has_labels;
    TRY(ts_header_read(ts->text, rows, *line, &ts->header));
    if (ts->header.has_labels != had_labels || (ts->heeds_times && !ts->header.has_timestamps)) {
        return ROW_FAIL(rows, "files with and without %s have been joined",
                        ts->header.has_labels != had_labels ? "labels" : "timestamps");
    }
    return ts_take_line(ts->text, rows, line);
}

static psbc_status take_series(struct series_source *source, struct shape *found) {
    struct ts *ts = (struct ts *)source;
    char *line = NULL;
    TRY(ts_take_line(ts->text, &source->rows, &line));
    while (line && *line == '@') {
        TRY(pass_header(ts, &line));
    }
    source->rows.done = source_done(ts->text->source);
    if (!line) {
        return PSBC_OK;
    }
    TRY(ts->header.has_labels ? cut_label(ts, line) : PSBC_OK);
    TRY(take_values(ts, line, found));
    const size_t declared = ts->header.is_univariate ? 1 : ts->header.channels;
    if (declared && found->channels != declared) {
        return ROW_FAIL(&source->rows, "the series has %s, but %s",
                        phrase_count(found->channels, "channel").text,
                        ts->header.is_univariate ? "@univariate is true"
                                                 : phrase("@dimensions is %zu", declared).text);
    }
    return PSBC_OK;
}

static psbc_status read_header(struct ts *ts) {
    char *line = NULL;
    TRY(ts_take_line(ts->text, &ts->source.rows, &line));
    TRY(ts_header_read(ts->text, &ts->source.rows, line, &ts->header));
    ts->source.channels = ts->header.is_univariate ? 1 : ts->header.channels;
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    TRY(text_rewind(((struct ts *)rows)->text));
    return read_header((struct ts *)rows);
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct ts *ts = (struct ts *)rows;
    return ts->heeds_times ? timed_series_next(&ts->timed, &ts->source, found)
                           : series_next(rows, found);
}

static void release(struct row_source *rows) {
    timed_series_clear(&((struct ts *)rows)->timed);
    text_free(((struct ts *)rows)->text);
    ts_header_clear(&((struct ts *)rows)->header);
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    struct text *text = input->text;
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct ts *ts = NEW(struct ts, 1);
    if (!ts) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &ts->source.rows;
    **rows = (struct row_source){&methods, text->request, ROWS_IN_LINES,
                                 .name = source_name(text->source), .format = {"TS"}};
    ts->source.take = take_series;
    ts->text = text;
    TRY(read_header(ts));
    (*rows)->own_labels = phrase("%s", ts->header.has_labels ? "labels" : "");
    const struct schema *model = text->request->model;
    ts->heeds_times = ts->header.has_timestamps && (!model || model_takes_recordings(model));
    if (ts->heeds_times) {
        return timed_series_start(&ts->timed, &ts->source, ts->header.has_labels);
    }
    if (ts->header.has_timestamps) {
        options_notice(text->request->options,
                       "%s: the timestamps are not used, as the model was trained without a clock; "
                       "the values are "
                       "taken in order, as evenly spaced",
                       (*rows)->name);
    }
    return series_start(&ts->source);
}

const struct format ts_format = {"ts", AS_TEXT, .recognises = ts_recognise, open_rows};
