/* Training holds all the sheets, to choose the channels by. With a model, files are read one at a
 * time and a log a block at a time. */
#include "io/recordings/sheet_recordings.h"

#include "base/memory.h"
#include "front_end/recording/even_steps.h"
#include "io/recordings/channels.h"
#include "io/recordings/clocks.h"
#include "io/recordings/recording_rows.h"
#include "io/recordings/sheet_reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_LINES = 4096 };

/* A clock that goes this many times as fast or as slowly as in training counts in another unit. */
#define OTHER_UNIT 200

struct sheet_recordings {
    struct recordings source;
    struct row_source *table; /* NULL for files */
    bool has_ended, has_paused, has_told_unit;
    struct sheet *sheets;
    size_t sheet_count;
    struct sheet_part *parts; /* [count], but not for files with a model */

    struct sheet_part part; /* the open one, or its latest block */
    size_t line;            /* after the latest that was taken */
    size_t lines_passed;    /* in earlier blocks */
    struct channel_match match;
    struct even_steps steps;
    char *group; /* of the latest line, in a log that option group divides */
};

static bool is_log(const struct sheet_recordings *self) {
    return self->table && self->sheets->kept[KEPT_ID] == NOWHERE &&
           asks_for_windows(self->source.request);
}

/* A table's messages have no file to go after. */
static psbc_status with_name(const struct sheet_recordings *self, psbc_status status) {
    return status == PSBC_BAD_DATA && self->table ? ROWS_FAIL(self->table, "%s", psbc_last_error())
                                                  : status;
}

static void start_clock(struct sheet_recordings *self) {
    const struct recording_settings *settings = &self->source.settings;
    struct channel_match *match = &self->match;
    const double gap =
        match->clock == NOWHERE
            ? 0
            : match->unit * usual_rise(self->part.sheet, self->part.span, match->clock);
    const bool resamples = gap > 0 && settings->resamples && !match->is_coarse;
    const bool is_other =
        resamples && fmax(gap / settings->step, settings->step / gap) > OTHER_UNIT;
    if (is_other && !self->has_told_unit) {
        self->has_told_unit = true;
        options_notice(
            self->source.request->options,
            "%s: a clock goes in steps of %g, and the model's in steps of %g; it is taken "
            "to count in another unit, and its lines are not resampled",
            self->source.list.name, gap, settings->step);
    }
    even_steps_restart(&self->steps, resamples && !is_other ? settings->step : 0, gap);
}

static psbc_status open_recording(struct recordings *source, size_t index) {
    struct sheet_recordings *self = (struct sheet_recordings *)source;
    if (!self->steps.values) {
        self->match.columns = NEW(size_t, source->channels);
        TRY(self->match.columns ? PSBC_OK : OUT_OF_MEMORY());
        TRY(even_steps_start(source->channels, source->settings.window, &self->steps));
    }
    if (!self->table && self->part.sheet) {
        sheet_clear(self->part.sheet);
    }
    self->part = self->parts ? self->parts[index] : (struct sheet_part){.sheet = self->sheets};
    /* A file that failed in training is read again, for its message. */
    if (self->part.span.end == 0) {
        TRY(sheet_read_file(source, index, self->part.sheet));
        self->part.span.end = self->part.sheet->lines;
    }
    self->line = self->part.span.first;
    if (!self->table || index == 0) {
        TRY(with_name(self, channels_match(source, self->part, &self->match)));
    }
    start_clock(self);
    return PSBC_OK;
}

static psbc_status read_block(struct sheet_recordings *self) {
    struct sheet *sheet = self->part.sheet;
    self->lines_passed += sheet->lines;
    sheet_empty(sheet);
    TRY(sheet_read_on(sheet, self->table, BLOCK_LINES, &self->has_ended));
    self->line = 0;
    self->part.span.end = sheet->lines;
    return with_name(self, channels_check(&self->source, sheet, &self->match));
}

/* No window is to hold the lines of two people. */
static psbc_status follow_group(struct sheet_recordings *self) {
    const struct sheet *sheet = self->part.sheet;
    const char *group = sheet_text(sheet, self->line, sheet->kept_count - 1);
    if (self->group && strcmp(group, self->group) == 0) {
        return PSBC_OK;
    }
    free(self->group);
    self->group = strdup(group);
    even_steps_restart(&self->steps, self->steps.step, self->steps.usual_gap);
    self->steps.is_broken = true;
    return self->group ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status take_line(struct sheet_recordings *self) {
    const struct sheet *sheet = self->part.sheet;
    const struct channel_match *match = &self->match;
    TRY(sheet->kept_count > KEPT_CARRIED && requested_group(self->source.request)
            ? follow_group(self)
            : PSBC_OK);
    float *reading = even_steps_add(
        &self->steps,
        match->clock == NOWHERE ? NAN : match->unit * sheet_cell(sheet, self->line, match->clock));
    for (size_t c = 0; c < self->source.channels; c++) {
        reading[c] = (float)sheet_cell(sheet, self->line, match->columns[c]);
    }
    self->line++;
    return PSBC_OK;
}

static psbc_status next_step(struct recordings *source, struct step *step) {
    struct sheet_recordings *self = (struct sheet_recordings *)source;
    while (!even_steps_next(&self->steps)) {
        if (self->line < self->part.span.end) {
            TRY(take_line(self));
            continue;
        }
        self->has_paused = !self->has_ended && !self->has_paused && self->table->would_wait;
        if (self->has_ended || self->has_paused) {
            step->outcome = self->has_ended ? STEP_ENDED : STEP_PAUSED;
            return PSBC_OK;
        }
        TRY(read_block(self));
    }
    const struct sheet *sheet = self->part.sheet;
    const bool has_label =
        sheet->kept[KEPT_LABEL] != NOWHERE && source->request->labels != LABELS_UNWANTED;
    *step = (struct step){STEP_FOUND, self->steps.values, self->steps.follows_break,
                          has_label ? sheet_text(sheet, self->line - 1, KEPT_LABEL) : NULL};
    return PSBC_OK;
}

static struct phrase stamp_of(const struct recordings *source) {
    const struct sheet_recordings *self = (const struct sheet_recordings *)source;
    return self->part.sheet->kept[KEPT_STAMP] == NOWHERE
               ? phrase("%zu", self->lines_passed + self->line - self->part.span.first)
               : phrase("%s", sheet_text(self->part.sheet, self->line - 1, KEPT_STAMP));
}

/* Before those that were asked for comes the ID, or else the name of a whole recording's file. */
static const char *carried_cell(const struct recordings *source, size_t column) {
    const struct sheet_recordings *self = (const struct sheet_recordings *)source;
    const struct sheet *sheet = self->part.sheet;
    const size_t from_end = source->list.carried.count - column;
    if (from_end <= sheet->kept_count - KEPT_CARRIED) {
        return sheet_text(sheet, self->line - 1, sheet->kept_count - from_end);
    }
    return sheet->kept[KEPT_ID] == NOWHERE ? source->list.name
                                           : sheet_text(sheet, self->line - 1, KEPT_ID);
}

static void release(struct recordings *source) {
    struct sheet_recordings *self = (struct sheet_recordings *)source;
    for (size_t i = 0; self->sheets && i < self->sheet_count; i++) {
        sheet_clear(&self->sheets[i]);
    }
    rows_free(self->table);
    free(self->sheets);
    free(self->parts);
    free(self->match.columns);
    free(self->steps.values);
    free(self->group);
}

static const struct recordings_methods methods = {open_recording, next_step, stamp_of, carried_cell,
                                                  release};

static psbc_status start(struct sheet_recordings *self, struct file_list *list) {
    TRY(recordings_start(&self->source, list));
    if (self->source.settings.sound.rate > 0) {
        return FAIL(PSBC_BAD_DATA, "%s: the model takes sound, and not tables",
                    self->source.list.name);
    }
    self->sheet_count = self->table || self->source.request->model ? 1 : self->source.count;
    self->sheets = NEW(struct sheet, self->sheet_count);
    self->has_ended = true;
    return self->sheets ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status name_carried(struct sheet_recordings *self) {
    const struct sheet *sheet = self->sheets;
    struct dictionary *names = &self->source.list.carried;
    const size_t ids = sheet->kept[KEPT_ID];
    const char *first = ids == NOWHERE ? "file" : sheet->names.words[ids];
    bool has_first = !is_log(self) && !(self->table->traits & ROWS_ARE_STEPS);
    for (size_t kept = KEPT_CARRIED; kept < sheet->kept_count; kept++) {
        has_first &= strcmp(first, sheet->names.words[sheet->kept[kept]]) != 0;
    }
    TRY(has_first ? dictionary_add(names, first, NULL) : PSBC_OK);
    for (size_t kept = KEPT_CARRIED; kept < sheet->kept_count; kept++) {
        TRY(dictionary_add(names, sheet->names.words[sheet->kept[kept]], NULL));
    }
    return PSBC_OK;
}

static psbc_status divide_sheet(struct sheet_recordings *self) {
    struct recordings *source = &self->source;
    size_t *ends = NULL;
    source->count = 1;
    psbc_status status = is_log(self) ? PSBC_OK : sheet_sort(self->sheets, &ends, &source->count);
    self->parts = status ? NULL : NEW(struct sheet_part, source->count);
    status = status || self->parts ? status : OUT_OF_MEMORY();
    for (size_t i = 0; self->parts && i < source->count; i++) {
        self->parts[i] = (struct sheet_part){
            self->sheets, {ends && i > 0 ? ends[i - 1] : 0, ends ? ends[i] : self->sheets->lines}};
    }
    free(ends);
    return status;
}

static psbc_status read_table(struct sheet_recordings *self) {
    struct recordings *source = &self->source;
    const struct read_request *request = source->request;
    source->list.name = strdup(self->table->name);
    TRY(source->list.name ? start(self, NULL) : OUT_OF_MEMORY());
    TRY(sheet_begin_table(self->table, source, self->sheets));
    const bool is_in_blocks = is_log(self) && !request_is_for_training(request);
    do {
        TRY(sheet_read_on(self->sheets, self->table, is_in_blocks ? BLOCK_LINES : SIZE_MAX,
                          &self->has_ended));
    } while (!is_in_blocks && !self->has_ended);
    TRY(name_carried(self));
    TRY(divide_sheet(self));
    source->total_steps = self->sheets->lines;
    source->format = phrase("%s%.300s", is_log(self) ? "" : "recordings in ",
                            *self->table->format.text ? self->table->format.text : "a table");
    TRY(request->model ? PSBC_OK : channels_fit(self->parts, source));
    /* The archives' channels have no names. */
    if (!request->model && (self->table->traits & ROWS_ARE_STEPS)) {
        dictionary_clear(&source->settings.channels);
    }
    return PSBC_OK;
}

bool asks_for_steps(const struct read_request *request) {
    return asks_for_windows(request) || asks_for_series_id(request) ||
           model_names_channels(request->model);
}

psbc_status follow_steps(struct row_source **rows) {
    struct sheet_recordings *self = NEW(struct sheet_recordings, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    self->source = (struct recordings){&methods, .request = (*rows)->request};
    self->table = *rows;
    *rows = NULL;
    TRY(recording_rows_open(&self->source, read_table(self), rows));
    return dictionary_add_all(&(*rows)->real_words, &self->table->real_words);
}

static psbc_status read_files(struct sheet_recordings *self) {
    struct recordings *source = &self->source;
    self->parts = NEW(struct sheet_part, source->count);
    TRY(self->parts ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < source->count; i++) {
        const psbc_status status = sheet_read_file(source, i, &self->sheets[i]);
        TRY(status == PSBC_BAD_DATA || status == PSBC_IO_ERROR ? PSBC_OK : status);
        if (status != PSBC_OK) {
            sheet_clear(&self->sheets[i]);
        }
        source->total_steps += self->sheets[i].lines;
        self->parts[i] = (struct sheet_part){&self->sheets[i], {0, self->sheets[i].lines}};
        TRY(options_progress(source->request->options, "reading",
                             (double)i / (double)source->count));
    }
    if (source->total_steps == 0) {
        return FAIL(PSBC_BAD_DATA, "%s: %s; no other recording could be read either",
                    source->list.entries[source->count - 1].path, psbc_last_error());
    }
    return channels_fit(self->parts, source);
}

psbc_status sheet_files_open(struct file_list *list, const struct read_request *request,
                             struct row_source **rows) {
    struct sheet_recordings *self = NEW(struct sheet_recordings, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    self->source = (struct recordings){&methods, request, .format = {"sensors' files"}};
    psbc_status status = start(self, list);
    status = status || request->model ? status : read_files(self);
    return recording_rows_open(&self->source, status, rows);
}
