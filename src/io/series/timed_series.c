#include "io/series/timed_series.h"

#include "base/memory.h"
#include "data/cells/durations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CASE_COLUMN, TIME_COLUMN, FIRST_CHANNEL };

static struct phrase trimmed(const char *start, const char *end) {
    struct phrase copy = phrase("%.*s", (int)size_min((size_t)(end - start), sizeof copy), start);
    return phrase("%s", cell_trim(copy.text, copy.text + strlen(copy.text)));
}

psbc_status timed_series_add(struct timed_series *self, const struct row_source *rows, size_t step,
                             size_t channel, const char *start, const char *comma,
                             const char *end) {
    const struct phrase when = trimmed(start, comma);
    struct timed_value own = {text_to_number(when.text, '.'), 0, channel, step};
    self->has_dates |= isnan(own.time);
    own.time = isnan(own.time) ? text_to_date(when.text, 0).seconds[DATES_DAY_FIRST] : own.time;
    own.time = isnan(own.time) ? text_to_duration(when.text) : own.time;
    if (!isfinite(own.time)) {
        return VALUE_FAIL(rows, step, channel,
                          "has the time %s, which is no number, date or duration",
                          phrase_quoted(when.text).text);
    }
    TRY(series_parse(rows, step, channel, comma + 1, end, &own.value));
    TRY(series_put(rows, step, channel, own.value));
    TRY(GROW(self->values, self->count));
    self->values[self->count++] = own;
    return PSBC_OK;
}

static int by_time(const void *first, const void *second) {
    const struct timed_value *a = first;
    const struct timed_value *b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->step > b->step) - (a->step < b->step);
}

static psbc_status take_case(struct timed_series *self, struct series_source *source) {
    struct shape found;
    self->count = self->taken = 0;
    TRY(series_take(source, &found));
    self->has_lines = found.width > 0;
    self->cases++;
    if (self->count > 1) {
        qsort(self->values, self->count, sizeof *self->values, by_time);
    }
    return PSBC_OK;
}

psbc_status timed_series_start(struct timed_series *self, struct series_source *source,
                               bool has_labels) {
    struct row_source *rows = &source->rows;
    TRY(take_case(self, source));
    TRY(self->has_lines ? PSBC_OK : ROWS_FAIL(rows, "there are no rows of data"));
    TRY(rows_set_width(rows, FIRST_CHANNEL + source->channels + has_labels, true));
    rows->types = self->types = NEW(struct column_type, rows->width);
    TRY(self->types ? PSBC_OK : OUT_OF_MEMORY());
    self->types[TIME_COLUMN].tick = self->has_dates;
    rows->traits |= ROWS_ARE_STEPS;
    rows->label_place = has_labels ? rows->width : 0;
    TRY(rows_add_name(rows, "case"));
    TRY(rows_add_name(rows, "time"));
    for (size_t c = 0; c < source->channels; c++) {
        TRY(rows_add_name(rows, phrase("dimension %zu", c + 1).text));
    }
    return has_labels ? rows_add_name(rows, "label") : PSBC_OK;
}

/* A line has what the channels hold at one time. A series without values has one empty line. */
psbc_status timed_series_next(struct timed_series *self, struct series_source *source,
                              bool *found) {
    struct row_source *rows = &source->rows;
    TRY(self->has_lines ? PSBC_OK : take_case(self, source));
    *found = self->has_lines;
    for (size_t column = 0; column < rows->width; column++) {
        rows->numbers[column] = NAN;
    }
    const double time = self->taken < self->count ? self->values[self->taken].time : NAN;
    for (; self->taken < self->count && self->values[self->taken].time == time; self->taken++) {
        const struct timed_value own = self->values[self->taken];
        if (!isnan(rows->numbers[FIRST_CHANNEL + own.channel])) {
            break;
        }
        rows->numbers[FIRST_CHANNEL + own.channel] = own.value;
    }
    rows->numbers[CASE_COLUMN] = (double)self->cases;
    rows->numbers[TIME_COLUMN] = time;
    if (rows->label_place > 0) {
        rows->numbers[rows->width - 1] = rows->label.number;
        rows->texts[rows->width - 1] = *found ? rows->label.text : NULL;
    }
    self->has_lines = self->taken < self->count;
    return PSBC_OK;
}

void timed_series_clear(struct timed_series *self) {
    free(self->values);
    free(self->types);
}
