#include "io/recordings/channels.h"

#include "base/memory.h"
#include "base/order.h"
#include "data/cells/column_names.h"
#include "io/recordings/clocks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A column of the training recordings. Files may differ, so it is known by its name. */
struct candidate {
    const struct sheet *sheet; /* the first that has values in it, or else the first that has it */
    size_t column;
    size_t recordings; /* with values in it */
    struct course course;
};

struct fitting {
    const struct sheet_part *parts;
    struct recordings *source;
    struct dictionary names;
    struct candidate *candidates; /* [names] */
    size_t recordings;            /* that take part */
    bool named;
};

static bool takes_part(const struct fitting *self, struct sheet_part part) {
    return part.span.end > part.span.first && part.sheet->named == self->named;
}

static psbc_status take_column(struct fitting *self, struct sheet_part part, size_t column) {
    const size_t known = self->names.count;
    size_t index = 0;
    TRY(GROW(self->candidates, known));
    TRY(dictionary_add(&self->names, part.sheet->names.words[column], &index));
    struct candidate *candidate = &self->candidates[index];
    if (index == known || candidate->recordings == 0) {
        *candidate = (struct candidate){part.sheet, .column = column};
    }
    if (holds_values(&part.sheet->columns[column])) {
        candidate->recordings++;
        course_take(&candidate->course, part.sheet, part.span, column);
    }
    return PSBC_OK;
}

static psbc_status survey(struct fitting *self) {
    size_t by_header[2] = {0};
    for (size_t i = 0; i < self->source->count; i++) {
        by_header[self->parts[i].sheet->named] += self->parts[i].span.end > 0;
    }
    self->named = by_header[true] >= by_header[false];
    self->recordings = by_header[self->named];
    for (size_t i = 0; i < self->source->count; i++) {
        const struct sheet_part part = self->parts[i];
        for (size_t column = 0; takes_part(self, part) && column < part.sheet->width; column++) {
            TRY(take_column(self, part, column));
        }
    }
    return PSBC_OK;
}

/* Why a column that nobody has given a use is no channel; NULL if it is one. */
static const char *fault_of(const struct sheet *sheet, size_t column, const struct course *course) {
    const struct sheet_column *own = &sheet->columns[column];
    if (!holds_values(own)) {
        return "holds no numbers";
    }
    if (own->use == USE_NUMERIC) {
        return NULL;
    }
    if (holds_times(own) || clock_rank(sheet, column, course) > 0) {
        return "is a clock or a counter";
    }
    return course->changes == 0 || is_label_name(sheet->names.words[column])
               ? "is constant or repeats the label"
               : NULL;
}

/* The median over the recordings. */
static psbc_status fit_step(struct fitting *self, const struct candidate *clock) {
    struct recording_settings *settings = &self->source->settings;
    settings->clock = strdup(clock->sheet->names.words[clock->column]);
    float *rises = NEW(float, self->source->count);
    size_t count = 0;
    for (size_t i = 0; rises && settings->clock && i < self->source->count; i++) {
        const struct sheet_part part = self->parts[i];
        const size_t column = dictionary_find(&part.sheet->names, settings->clock);
        rises[count] = column == NOWHERE ? 0 : (float)usual_rise(part.sheet, part.span, column);
        count += rises[count] > 0;
    }
    const double unit = clock_unit(clock->sheet, clock->column, &clock->course);
    settings->is_in_seconds = unit > 0;
    settings->resamples = !is_coarse(&clock->course);
    settings->step = count ? value_at_rank(rises, count, count / 2) * (unit > 0 ? unit : 1) : 0;
    if (!settings->resamples) {
        settings->step *= (double)clock->course.rises / (double)clock->course.moves;
    }
    const psbc_status status = rises && settings->clock ? PSBC_OK : OUT_OF_MEMORY();
    free(rises);
    return status;
}

static psbc_status choose(struct fitting *self) {
    struct recordings *source = self->source;
    const struct candidate *clock = NULL;
    int best = 0;
    for (size_t i = 0; i < self->names.count; i++) {
        const struct candidate *own = &self->candidates[i];
        const int rank = clock_rank(own->sheet, own->column, &own->course);
        const bool is_common = 2 * own->recordings > self->recordings;
        clock = is_common && rank > best ? own : clock;
        best = is_common && rank > best ? rank : best;
    }
    for (size_t i = 0; i < self->names.count; i++) {
        const struct candidate *own = &self->candidates[i];
        const char *fault = own->recordings > 0 && 2 * own->recordings <= self->recordings
                                ? "is not in most files"
                                : fault_of(own->sheet, own->column, &own->course);
        const struct phrase name = phrase_quoted(self->names.words[i]);
        if (fault && own != clock && own->sheet->columns[own->column].use <= USE_NUMERIC) {
            options_notice(source->request->options, "%s: %s %s, so it is no channel",
                           source->list.name, name.text, fault);
        }
        TRY(fault ? PSBC_OK
                  : dictionary_add(&source->settings.channels, self->names.words[i], NULL));
    }
    source->channels = source->settings.channels.count;
    if (source->channels == 0) {
        return FAIL(PSBC_BAD_DATA,
                    "%s: no column changes from a line to the next as a channel would; {numeric} "
                    "names any that are",
                    source->list.name);
    }
    return clock ? fit_step(self, clock) : PSBC_OK;
}

psbc_status channels_fit(const struct sheet_part *parts, struct recordings *source) {
    struct fitting self = {parts, .source = source};
    psbc_status status = survey(&self);
    status = status ? status : choose(&self);
    dictionary_clear(&self.names);
    free(self.candidates);
    return status;
}

/* Fills as many as there is room for, and returns how many there are. */
static size_t find_by_place(const struct recordings *source, struct sheet_part part,
                            bool takes_constants, size_t *columns) {
    size_t count = 0;
    for (size_t column = 0; column < part.sheet->width; column++) {
        struct course course = {.changes = takes_constants};
        course_take(&course, part.sheet, part.span, column);
        if (!fault_of(part.sheet, column, &course) && count++ < source->channels) {
            columns[count - 1] = column;
        }
    }
    return count;
}

/* Sets `absent` to the first channel that the sheet lacks, or to NOWHERE. */
static psbc_status find_by_name(const struct dictionary *names, const struct sheet *sheet,
                                size_t *columns, size_t *absent) {
    *absent = names->count > 0 ? NOWHERE : 0;
    for (size_t c = names->count; c-- > 0;) {
        TRY(sheet_find(sheet, names->words[c], &columns[c]));
        *absent =
            columns[c] == NOWHERE || sheet->columns[columns[c]].use > USE_NUMERIC ? c : *absent;
    }
    return PSBC_OK;
}

static bool has_clock_among(struct sheet_part part, const size_t *columns, size_t count) {
    bool found = false;
    for (size_t c = 0; c < count; c++) {
        struct course course = {0};
        course_take(&course, part.sheet, part.span, columns[c]);
        found |= clock_rank(part.sheet, columns[c], &course) > 0;
    }
    return found;
}

/* Without a header the names are only places, which one more column at the start would upset. */
static psbc_status match_channels(const struct recordings *source, struct sheet_part part,
                                  size_t *columns, bool *by_name) {
    const struct dictionary *names = &source->settings.channels;
    const bool had_header =
        names->count > 0 && strncmp(*names->words, "column ", strlen("column ")) != 0;
    size_t absent = 0;
    TRY(find_by_name(names, part.sheet, columns, &absent));
    *by_name = absent == NOWHERE;
    if (*by_name && (had_header || !has_clock_among(part, columns, names->count))) {
        return PSBC_OK;
    }
    if (had_header && part.sheet->named) {
        return FAIL(PSBC_BAD_DATA, "it has no column %s; the channels are %s",
                    phrase_quoted(names->words[absent]).text,
                    phrase_list((const char **)names->words, names->count).text);
    }
    const size_t count = find_by_place(source, part, true, columns);
    if (count == source->channels ||
        find_by_place(source, part, false, columns) == source->channels) {
        *by_name = false;
        return PSBC_OK;
    }
    return *by_name ? find_by_name(names, part.sheet, columns, &absent)
                    : FAIL(PSBC_BAD_DATA, "it has %s, and there must be %zu",
                           phrase_count(count, "channel").text, source->channels);
}

/* Any clock will do if both it and that of training count in a known unit. */
static psbc_status match_clock(const struct recording_settings *settings, struct sheet_part part,
                               bool by_name, struct channel_match *match) {
    size_t named = NOWHERE;
    TRY(by_name || part.sheet->named ? sheet_find(part.sheet, settings->clock, &named) : PSBC_OK);
    match->clock = NOWHERE;
    int best = 0;
    for (size_t column = 0; settings->step > 0 && column < part.sheet->width; column++) {
        if (named != NOWHERE && column != named) {
            continue;
        }
        struct course course = {0};
        course_take(&course, part.sheet, part.span, column);
        const double unit = settings->is_in_seconds ? clock_unit(part.sheet, column, &course) : 0;
        const int rank = named != NOWHERE ? 1
                         : unit > 0       ? clock_rank(part.sheet, column, &course)
                                          : 0;
        if (rank > best) {
            best = rank;
            match->clock = column;
            match->unit = unit > 0 ? unit : 1;
            match->is_coarse = is_coarse(&course);
        }
    }
    return PSBC_OK;
}

psbc_status channels_match(const struct recordings *source, struct sheet_part part,
                           struct channel_match *match) {
    bool by_name = false;
    TRY(match_channels(source, part, match->columns, &by_name));
    TRY(match_clock(&source->settings, part, by_name, match));
    return channels_check(source, part.sheet, match);
}

psbc_status channels_check(const struct recordings *source, const struct sheet *sheet,
                           const struct channel_match *match) {
    for (size_t c = 0; c < source->channels; c++) {
        const struct sheet_column *column = &sheet->columns[match->columns[c]];
        if (column->words > 0) {
            return FAIL(PSBC_BAD_DATA,
                        "at line %zu, %s holds %s, which is no number that a channel can have; "
                        "{missing} names words for missing readings",
                        column->first_word_line,
                        phrase_quoted(sheet->names.words[match->columns[c]]).text,
                        phrase_quoted(column->first_word).text);
        }
    }
    return PSBC_OK;
}
