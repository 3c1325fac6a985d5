#include "data/ingest/profile.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool profile_has_id_name(const struct table_profile *profile, size_t column) {
    static const char *const names[] = {"id", "index", "row", "rowid", "rownames", "rownumber"};
    const struct row_source *rows = profile->rows;
    if (!rows->names.count || request_value(rows->request, OPTION_no_target) ||
        (rows->is_text && !rows->is_text[column])) {
        return false;
    }
    const char *name = rows->names.words[column];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcasecmp(name, names[i]) == 0) {
            return true;
        }
    }
    /* user_id and PassengerId, but not acid or ACID. */
    const char *tail = name + size_max(strlen(name), 3) - 3;
    return tail[0] && strcasecmp(tail + 1, "id") == 0 &&
           (strchr("_ .-", tail[0]) || (tail[0] >= 'a' && tail[1] == 'I'));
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
            use == USE_CATEGORICAL ||
            (use == USE_AUTO &&
             ((rows->is_text && rows->is_text[column]) || profile_has_id_name(profile, column)));
    }
    return PSBC_OK;
}

static void range_take(struct value_range *range, double value) {
    if (range->count++ == 0) {
        range->min = range->max = value;
    }
    range->min = value < range->min ? value : range->min;
    range->max = value > range->max ? value : range->max;
    range->inexact |= (float)value != value;
}

static psbc_status note_counterexample(struct counterexample *counterexample, const char *text,
                                       size_t line) {
    if (!counterexample->text) {
        *counterexample = (struct counterexample){strdup(text), line};
    }
    return counterexample->text ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status count_word(struct word_counts *words, const char *word, bool is_number) {
    size_t index = dictionary_find(&words->seen, word);
    if (index != NOWHERE) {
        words->counts[index]++;
        return PSBC_OK;
    }
    if (words->seen.count == MAX_DISTINCT_WORDS) {
        return PSBC_OK;
    }
    if (words->seen.count == words->capacity) {
        const size_t capacity = size_max(2 * words->capacity, 4);
        uint32_t *counts = realloc(words->counts, capacity * sizeof *counts);
        if (!counts) {
            return OUT_OF_MEMORY();
        }
        words->counts = counts;
        words->capacity = capacity;
    }
    TRY(dictionary_add(&words->seen, word, &index));
    words->counts[index] = 1;
    words->distinct_numbers += is_number;
    return PSBC_OK;
}

static psbc_status take_word(struct word_counts *words, struct cell cell, size_t line) {
    char buffer[NUMBER_CAPACITY];
    const char *word = cell_name(cell, buffer);
    if (isnan(cell.number)) {
        words->cells++;
        words->truths += !isnan(text_to_truth(word));
        TRY(note_counterexample(&words->not_number, word, line));
    }
    const struct date date = text_to_date(word);
    for (size_t order = 0; order < DATE_ORDERS; order++) {
        if (isnan(date.seconds[order])) {
            TRY(note_counterexample(&words->not_date[order], word, line));
        } else {
            range_take(&words->dates[order], date.seconds[order]);
        }
    }
    return count_word(words, word, !isnan(cell.number));
}

static psbc_status take_cell(struct table_profile *profile, struct column_profile *stats,
                             struct cell cell) {
    if (cell_is_missing(cell, profile->schema)) {
        return PSBC_OK;
    }
    if (!isnan(cell.number)) {
        range_take(&stats->numbers, cell.number);
        if (!stats->names_numbers) {
            return PSBC_OK;
        }
    }
    profile->found_words = profile->found_words || !stats->names_numbers;
    stats->words = stats->words ? stats->words : NEW(struct word_counts, 1);
    return stats->words ? take_word(stats->words, cell, profile->rows->line) : OUT_OF_MEMORY();
}

psbc_status profile_take_row(struct table_profile *profile) {
    const struct row_source *rows = profile->rows;
    const bool has_markers = profile->schema->missing.count > 0;
    for (size_t column = 0; column < rows->width; column++) {
        struct column_profile *stats = &profile->columns[column];
        if (!isnan(rows->numbers[column]) && !stats->names_numbers && !has_markers) {
            range_take(&stats->numbers, rows->numbers[column]);
        } else if (profile->roles->uses[column] < USE_CARRIED) {
            TRY(take_cell(profile, stats, rows_cell(rows, column)));
        }
    }
    return PSBC_OK;
}

static void reset_columns(struct table_profile *profile) {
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
        if (stats->words && stats->numbers.count && !stats->names_numbers) {
            stats->names_numbers = needed = true;
        }
    }
    if (needed) {
        reset_columns(profile);
    }
    return needed;
}

void profile_clear(struct table_profile *profile) {
    reset_columns(profile);
    free(profile->columns);
    profile->columns = NULL;
}
