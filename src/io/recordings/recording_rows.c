#include "io/recordings/recording_rows.h"

#include "base/memory.h"
#include "data/data.h"
#include "data/ingest/roles.h"
#include "io/folders/losses.h"
#include "io/recordings/windows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The labels that steps have. */
struct step_labels {
    struct dictionary names;
    size_t *tallies; /* [names], 0 between rows */
    size_t latest;
};

struct recording_rows {
    struct row_source rows;
    struct recordings *source;
    struct windows windows; /* all 0 for whole recordings */
    struct step_labels labels;
    struct losses losses;
    struct dictionary carried; /* the source's columns, and then a window's start and end */
    const char **cells;        /* [carried] */
    struct phrase end;
    size_t index; /* of the recording that is open, or else of the next */
    bool is_open;
    size_t rows_of_open, rows_made, mixed_recordings;
};

static psbc_status number_label(struct step_labels *self, const char *label) {
    if (!label || (self->names.count && strcmp(label, self->names.words[self->latest]) == 0)) {
        return PSBC_OK;
    }
    const size_t known = self->names.count;
    TRY(GROW(self->tallies, known));
    self->tallies[known] = 0;
    return dictionary_add(&self->names, label, &self->latest);
}

/* Tallies one more step, and returns the label that is then the commonest. */
static size_t count_in(struct step_labels *self, size_t label, size_t commonest) {
    return ++self->tallies[label] > self->tallies[commonest] ? label : commonest;
}

static size_t label_of_window(struct recording_rows *self) {
    const struct windows *windows = &self->windows;
    size_t commonest = windows->labels[0];
    for (size_t t = 0; self->labels.tallies && t < windows->length; t++) {
        commonest = count_in(&self->labels, windows->labels[t], commonest);
    }
    for (size_t t = 0; self->labels.tallies && t < windows->length; t++) {
        self->labels.tallies[windows->labels[t]] = 0;
    }
    return commonest;
}

static const struct file_entry *open_entry(const struct recording_rows *self) {
    const struct file_list *list = &self->source->list;
    return list->count ? &list->entries[self->index] : NULL;
}

static void describe_row(struct recording_rows *self, size_t label) {
    struct row_source *rows = &self->rows;
    const struct recordings *source = self->source;
    const struct file_entry *entry = open_entry(self);
    const size_t carried = source->list.carried.count;
    for (size_t i = 0; i < carried; i++) {
        self->cells[i] = entry ? entry->cells[i] : source->methods->carried(source, i);
    }
    if (self->windows.length > 0) {
        self->end = rows->is_unreadable ? phrase("%s", "") : source->methods->stamp(source);
        self->cells[carried] = rows->is_unreadable ? "" : self->windows.starts[0].text;
        self->cells[carried + 1] = self->end.text;
    }
    const char *text = entry                      ? entry->label
                       : self->labels.names.count ? self->labels.names.words[label]
                                                  : NULL;
    rows->label = (struct cell){text && !entry ? text_to_number(text, '.') : NAN, text ? text : ""};
    rows->weight = entry ? entry->weight : 1;
    rows->line = self->index + 1;
}

static psbc_status take_window(struct recording_rows *self, bool *found) {
    struct row_source *rows = &self->rows;
    struct windows *windows = &self->windows;
    for (struct step step = {0}; !*found;) {
        TRY(self->source->methods->next(self->source, &step));
        if (step.outcome != STEP_FOUND) {
            rows->is_paused = step.outcome == STEP_PAUSED;
            self->is_open = rows->is_paused;
            return PSBC_OK;
        }
        TRY(number_label(&self->labels, step.label));
        *found = windows_add(windows, self->source, step, self->labels.latest) &&
                 windows_keep(windows, label_of_window(self));
    }
    rows->starts_group |= windows->in_block == 1;
    TRY(block_append(&rows->steps, windows->values, windows->length * windows->channels));
    if (self->source->settings.sound.rate > 0) {
        (void)spectrum_level(&self->source->settings.sound, block_floats(rows->steps),
                             windows->length, false);
    }
    describe_row(self, windows->label);
    return PSBC_OK;
}

/* A recording has the label of most of its steps. */
static psbc_status take_steps(struct recording_rows *self, size_t *steps, size_t *label) {
    struct recordings *source = self->source;
    for (struct step step;; ++*steps) {
        TRY(source->methods->next(source, &step));
        if (step.outcome != STEP_FOUND) {
            return PSBC_OK;
        }
        if ((*steps + 1) * source->channels > MAX_FEATURES) {
            return FAIL(PSBC_BAD_DATA,
                        "it has over %zu steps, which is the limit; {window} cuts it", *steps);
        }
        TRY(block_append(&self->rows.steps, step.values, source->channels));
        TRY(number_label(&self->labels, step.label));
        *label = step.label ? count_in(&self->labels, self->labels.latest, *label) : 0;
    }
}

static psbc_status take_whole(struct recording_rows *self, bool *found) {
    const struct spectrum_settings *sound = &self->source->settings.sound;
    size_t steps = 0;
    size_t label = 0;
    TRY(take_steps(self, &steps, &label));
    self->is_open = false;
    if (self->labels.tallies) {
        self->mixed_recordings += self->labels.tallies[label] < steps;
        memset(self->labels.tallies, 0, self->labels.names.count * sizeof *self->labels.tallies);
    }
    if (steps > 0 && sound->rate > 0) {
        steps = spectrum_level(sound, block_floats(self->rows.steps), steps, true);
        self->rows.steps->used = steps * sound->bands;
        TRY(steps > 0 ? PSBC_OK : FAIL(PSBC_BAD_DATA, "it is silent"));
    }
    *found = steps > 0;
    describe_row(self, label);
    return PSBC_OK;
}

static psbc_status read_on(struct recording_rows *self, bool *found) {
    if (!self->is_open) {
        self->is_open = true;
        self->rows_of_open = 0;
        windows_restart(&self->windows);
        TRY(self->source->methods->open(self->source, self->index));
    }
    TRY((self->windows.length > 0 ? take_window : take_whole)(self, found));
    self->rows_of_open += *found;
    self->rows_made += *found;
    if (self->is_open || self->rows_of_open > 0 || !open_entry(self)) {
        return PSBC_OK;
    }
    return self->windows.length > 0
               ? FAIL(PSBC_BAD_DATA, "it has no %zu steps without a break, to make a window",
                      self->windows.length)
               : FAIL(PSBC_BAD_DATA, "it has no steps");
}

/* A file that cannot be read costs only its own row, unless no rows are left to learn from. */
static psbc_status close_file(struct recording_rows *self, psbc_status status, bool *found) {
    struct row_source *rows = &self->rows;
    const struct file_list *list = &self->source->list;
    const struct file_entry *entry = open_entry(self);
    const struct phrase problem = phrase("%s", status ? psbc_last_error() : "");
    const bool is_last = self->index + 1 == list->count;
    if (status != PSBC_OK &&
        (list->needs_all || (status != PSBC_BAD_DATA && status != PSBC_IO_ERROR))) {
        return FAIL(status, "%s: %s", entry->path, problem.text);
    }
    if (is_last && self->rows_made == 0 && !rows->request->streaming) {
        return FAIL(PSBC_BAD_DATA, "%s: %s%s", entry_phrase(list, entry).text, problem.text,
                    list->count > 1 ? "; no other recording could be read either" : "");
    }
    if (status != PSBC_OK && rows->request->streaming) {
        *found = rows->is_unreadable = true;
        free(rows->steps);
        rows->steps = NULL;
        for (size_t c = 0; c < self->source->channels; c++) {
            TRY(block_append(&rows->steps, &(float){NAN}, 1));
        }
        describe_row(self, 0);
    }
    TRY(losses_take(&self->losses, rows->request, list, entry, problem.text));
    return is_last ? losses_report(&self->losses, rows->request, list) : PSBC_OK;
}

static psbc_status finish(const struct recording_rows *self) {
    const struct row_source *rows = &self->rows;
    if (self->mixed_recordings > 0) {
        options_notice(rows->request->options,
                       "%s: the label changes within %s, and the commonest is taken; {window} "
                       "gives each stretch its own",
                       rows->name, phrase_count(self->mixed_recordings, "recording").text);
    }
    return self->rows_made == 0 && self->windows.length > 0 && self->source->list.count == 0
               ? ROWS_FAIL(rows, "there are no %zu steps without a break, to make a window",
                           self->windows.length)
               : PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct recording_rows *self = (struct recording_rows *)rows;
    *found = rows->is_unreadable = rows->is_paused = false;
    while (!*found && !rows->is_paused && self->index < self->source->count) {
        if (rows->steps) {
            rows->steps->used = 0;
        }
        const psbc_status status = read_on(self, found);
        self->is_open &= status == PSBC_OK;
        TRY(self->is_open || !open_entry(self) ? status : close_file(self, status, found));
        self->index += !self->is_open;
        rows->done =
            self->source->count > 1 ? (double)self->index / (double)self->source->count : -1;
    }
    return *found || rows->is_paused ? PSBC_OK : finish(self);
}

static struct phrase place_of(const struct row_source *rows, size_t line) {
    const struct file_list *list = &((const struct recording_rows *)rows)->source->list;
    return list->count ? phrase("%s", list->entries[line - 1].cells[0])
                       : phrase("recording %zu", line);
}

static void release(struct row_source *rows) {
    struct recording_rows *self = (struct recording_rows *)rows;
    losses_clear(&self->losses);
    recordings_free(self->source);
    windows_clear(&self->windows);
    dictionary_clear(&self->labels.names);
    free(self->labels.tallies);
    dictionary_clear(&self->carried);
    free((void *)self->cells);
}

/* Training has no use for the times, and wants any group as the last column. */
static psbc_status name_cells(struct recording_rows *self) {
    static const char *const ends[] = {"start", "end"};
    TRY(dictionary_add_all(&self->carried, &self->source->list.carried));
    const bool shows_ends = self->windows.length > 0 && !requested_group(self->rows.request);
    for (size_t i = 0; shows_ends && i < COUNT_OF(ends); i++) {
        struct phrase name = phrase("%s", ends[i]);
        for (size_t n = 1; dictionary_has(&self->carried, name.text); n++) {
            name = phrase("%s.%zu", ends[i], n);
        }
        TRY(dictionary_add(&self->carried, name.text, NULL));
    }
    self->rows.own_columns = &self->carried;
    self->rows.own_cells = self->cells = NEW(const char *, self->carried.count + COUNT_OF(ends));
    return self->cells ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status start_rows(struct recording_rows *self) {
    struct row_source *rows = &self->rows;
    struct recordings *source = self->source;
    const struct read_request *request = rows->request;
    const struct file_list *list = &source->list;
    rows->name = list->name;
    rows->own_labels = list->label_origin;
    rows->has_row_weights = list->has_weights;
    rows->traits |= list->count == 0 ? ROWS_TYPED_OUT
                                     : ROWS_FROM_FILES | (list->entries->line ? ROWS_TYPED_OUT : 0);
    rows->format = source->format;
    TRY(list->count ? file_list_describe(list, rows) : PSBC_OK);
    TRY(take_window_option(request, &source->settings));
    if (source->settings.window * source->channels > MAX_FEATURES) {
        return ROWS_FAIL(rows, "a window would have more than %d values", MAX_FEATURES);
    }
    if (source->settings.window > 0) {
        rows->format = phrase("windows in %.300s", source->format.text);
        rows->count = 0;
        rows->has_groups = request_is_for_training(request) && !request->streaming;
        TRY(windows_start(source, rows->has_groups && !requested_group(request), &self->windows));
    }
    TRY(name_cells(self));
    rows->shape = request->model ? request->model->shape : series_shape(1, source->channels);
    TRY(rows_set_width(rows, source->channels, false));
    return request->model || (source->is_plain && source->settings.window == 0)
               ? PSBC_OK
               : recording_settings_store(&source->settings, &rows->front_end);
}

psbc_status recording_rows_open(struct recordings *source, psbc_status status,
                                struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .place = place_of, .release = release};
    struct recording_rows *self = status ? NULL : NEW(struct recording_rows, 1);
    if (!self) {
        recordings_free(source);
        return status ? status : OUT_OF_MEMORY();
    }
    self->source = source;
    *rows = &self->rows;
    **rows = (struct row_source){&methods, source->request,
                                 .traits = ROWS_RECORDED | ROWS_IN_COLUMNS | ROWS_IN_LINES |
                                           ROWS_DELIMITED};
    return start_rows(self);
}
