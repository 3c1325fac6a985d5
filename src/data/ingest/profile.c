#include "data/ingest/profile.h"

#include "base/memory.h"
#include "base/unicode.h"
#include "data/cells/durations.h"
#include "data/ingest/column_lookup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool profile_has_id_name(const struct table_profile *profile, size_t column) {
    const struct row_source *rows = profile->rows;
    return !request_value(rows->request, OPTION_no_target) &&
           !(rows->types && rows->types[column].content == HOLDS_NUMBERS) &&
           has_id_name(rows, column);
}

psbc_status profile_start(struct table_profile *profile) {
    const struct row_source *rows = profile->rows;
    profile->columns = NEW(struct column_profile, rows->width);
    if (!profile->columns) {
        return OUT_OF_MEMORY();
    }
    for (size_t column = 0; column < rows->width; column++) {
        const enum use use = profile->roles->uses[column];
        profile->columns[column].names_numbers =
            use == USE_CATEGORICAL || use == USE_TEXT ||
            (use == USE_AUTO && ((rows->types && rows->types[column].content == HOLDS_TEXT) ||
                                 profile_has_id_name(profile, column)));
    }
    return PSBC_OK;
}

/* Most values change nothing but the count. */
static inline void range_take(struct value_range *range, double value) {
    if (range->count++ == 0) {
        range->min = range->max = value;
    } else if (value < range->min || value > range->max) {
        *(value < range->min ? &range->min : &range->max) = value;
    }
    if (!range->inexact && (float)value != value) {
        range->inexact = true;
    }
}

static psbc_status note_counterexample(struct counterexample *counterexample, const char *text,
                                       size_t line) {
    if (!counterexample->text) {
        *counterexample = (struct counterexample){strdup(text), line};
    }
    return counterexample->text ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status count_word(struct word_counts *words, const char *word, bool is_number,
                              bool is_marker) {
    size_t index = dictionary_find(&words->seen, word);
    if (index != NOWHERE) {
        words->counts[index]++;
        return PSBC_OK;
    }
    if (words->seen.count == MAX_DISTINCT_WORDS) {
        return PSBC_OK;
    }
    TRY(GROW(words->counts, words->seen.count));
    TRY(dictionary_add(&words->seen, word, &index));
    words->counts[index] = 1;
    words->distinct_numbers += is_number;
    words->distinct_markers += is_marker;
    return PSBC_OK;
}

static psbc_status take_date(struct word_counts *words, const char *pattern, const char *word,
                             size_t line) {
    const struct date date = text_to_date_as(pattern, word, 0);
    for (size_t order = 0; order < DATE_ORDERS; order++) {
        if (isnan(date.seconds[order])) {
            TRY(note_counterexample(&words->not_date[order], word, line));
        } else {
            range_take(&words->dates[order], date.seconds[order]);
            if (date.short_year >= 0) {
                words->short_years[date.short_year] = true;
            }
        }
    }
    return PSBC_OK;
}

static psbc_status take_word(const struct table_profile *profile, size_t column, struct cell cell) {
    struct word_counts *words = profile->columns[column].words;
    const char *pattern = rows_date_pattern(profile->rows, column);
    char buffer[NUMBER_CAPACITY];
    const char *word = cell_code(cell, buffer);
    const size_t line = profile->rows->line;
    const bool is_number = !isnan(cell.number);
    const bool is_marker = !is_number && marks_missing_number(word, profile->schema);
    words->cells += !is_number;
    words->markers += is_marker;
    if (!is_number && !is_marker) {
        words->truths += !isnan(text_to_truth(word));
        words->durations += !isnan(text_to_duration(word));
        words->fractions += !pattern && !isnan(text_to_fraction(word));
        TRY(note_counterexample(&words->not_number, word, line));
    }
    TRY(is_marker ? PSBC_OK : take_date(words, pattern, word, line));
    char *normal = NULL;
    TRY(text_normalise(word, &normal));
    const psbc_status status = count_word(words, normal ? normal : word, is_number, is_marker);
    free(normal);
    return status;
}

static void take_sign(const struct row_source *rows, struct column_profile *stats,
                      const char *text) {
    struct quantity quantity;
    if (!text_to_quantity(text, rows_decimal_mark(rows), &quantity) || !*quantity.unit) {
        return;
    }
    stats->signed_numbers++;
    if (!*stats->sign) {
        memcpy(stats->sign, quantity.unit, sizeof stats->sign);
    } else if (!*stats->other_sign && strcmp(stats->sign, quantity.unit) != 0) {
        memcpy(stats->other_sign, quantity.unit, sizeof stats->other_sign);
        stats->other_sign_line = rows->line;
    }
}

static inline void take_number(struct column_profile *stats, double number, size_t line) {
    range_take(&stats->numbers, number);
    if (!stats->counter.ruled_out) {
        counter_take(&stats->counter, number, line);
    }
}

static psbc_status take_cell(struct table_profile *profile, size_t column) {
    struct column_profile *stats = &profile->columns[column];
    const struct cell cell = rows_cell(profile->rows, column);
    if (cell_is_missing(cell, profile->schema)) {
        stats->has_marker |= cell.text && isnan(cell.number);
        return PSBC_OK;
    }
    if (!isnan(cell.number)) {
        take_number(stats, cell.number, profile->rows->line);
        if (cell.text) {
            take_sign(profile->rows, stats, cell.text);
        }
        if (!stats->names_numbers) {
            return PSBC_OK;
        }
    }
    profile->found_words = profile->found_words || !stats->names_numbers;
    stats->words = stats->words ? stats->words : NEW(struct word_counts, 1);
    return stats->words ? take_word(profile, column, cell) : OUT_OF_MEMORY();
}

psbc_status profile_take_row(struct table_profile *profile) {
    const struct row_source *rows = profile->rows;
    const bool bare = profile->schema->missing.count == 0 && !rows->has_signs;
    profile->row_count++;
    profile->counted_rows++;
    const double *numbers = rows->numbers;
    struct column_profile *stats = profile->columns;
    for (size_t column = 0, width = rows->width; column < width; column++, stats++) {
        if (!isnan(numbers[column]) && !stats->names_numbers && bare) {
            take_number(stats, numbers[column], rows->line);
        } else if (profile->roles->uses[column] < USE_CARRIED) {
            TRY(take_cell(profile, column));
        }
    }
    return PSBC_OK;
}

static void reset_columns(struct table_profile *profile) {
    profile->row_count = profile->counted_rows = 0;
    for (size_t column = 0; profile->columns && column < profile->rows->width; column++) {
        struct column_profile *stats = &profile->columns[column];
        if (stats->words) {
            dictionary_clear(&stats->words->seen);
            free(stats->words->counts);
            free(stats->words->not_number.text);
            for (size_t order = 0; order < DATE_ORDERS; order++) {
                free(stats->words->not_date[order].text);
            }
            free(stats->words);
        }
        *stats = (struct column_profile){.names_numbers = stats->names_numbers};
    }
}

bool profile_needs_another_pass(struct table_profile *profile) {
    bool needed = false;
    for (size_t column = 0; column < profile->rows->width; column++) {
        struct column_profile *stats = &profile->columns[column];
        const bool long_codes =
            profile->rows->texts && fmax(-stats->numbers.min, stats->numbers.max) >= WHOLE_LIMIT;
        if ((stats->words || long_codes) && stats->numbers.count && !stats->names_numbers &&
            profile->roles->uses[column] < USE_CARRIED) {
            stats->names_numbers = needed = true;
        }
    }
    if (needed) {
        reset_columns(profile);
    }
    return needed;
}

void profile_restart_counters(struct table_profile *profile) {
    profile->counted_rows = 0;
    for (size_t column = 0; column < profile->rows->width; column++) {
        profile->columns[column].counter = (struct counter){0};
    }
}

struct phrase profile_place(const struct table_profile *profile, size_t line) {
    const struct row_source *lent = profile->lent_rows;
    return line < LENT_LINES
               ? rows_place(profile->rows, line)
               : phrase("%s of %s", rows_place(lent, line - LENT_LINES).text, lent->name);
}

void profile_clear(struct table_profile *profile) {
    reset_columns(profile);
    free(profile->columns);
    profile->columns = NULL;
}
