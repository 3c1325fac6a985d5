#include "data/ingest/profile.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool survey_has_id_name(const struct survey *survey, size_t column) {
    static const char *const names[] = {"id", "index", "row", "rowid", "rownames", "rownumber"};
    const struct rows *rows = survey->rows;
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

psbc_status survey_start(struct survey *survey) {
    const struct rows *rows = survey->rows;
    survey->tallies = NEW(struct tally, rows->width);
    if (!survey->tallies) {
        return OUT_OF_MEMORY();
    }
    for (size_t column = 0; column < rows->width; column++) {
        const enum use use = survey->roles->uses[column];
        survey->tallies[column].names_numbers =
            use == USE_CATEGORICAL ||
            (use == USE_AUTO &&
             ((rows->is_text && rows->is_text[column]) || survey_has_id_name(survey, column)));
    }
    return PSBC_OK;
}

static void range_take(struct range *range, double value) {
    if (range->count++ == 0) {
        range->min = range->max = value;
    }
    range->min = value < range->min ? value : range->min;
    range->max = value > range->max ? value : range->max;
    range->inexact |= (float)value != value;
}

static psbc_status note_exception(struct exception *exception, const char *text, size_t line) {
    if (!exception->text) {
        *exception = (struct exception){strdup(text), line};
    }
    return exception->text ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status count_word(struct word_tally *words, const char *word, bool is_number) {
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

static psbc_status take_word(struct word_tally *words, struct cell cell, size_t line) {
    char buffer[NUMBER_CAPACITY];
    const char *word = cell_name(cell, buffer);
    if (isnan(cell.number)) {
        words->cells++;
        words->truths += !isnan(text_to_truth(word));
        TRY(note_exception(&words->not_number, word, line));
    }
    const struct date date = text_to_date(word);
    for (size_t order = 0; order < DATE_ORDERS; order++) {
        if (isnan(date.seconds[order])) {
            TRY(note_exception(&words->not_date[order], word, line));
        } else {
            range_take(&words->dates[order], date.seconds[order]);
        }
    }
    return count_word(words, word, !isnan(cell.number));
}

static psbc_status take_cell(struct survey *survey, struct tally *tally, struct cell cell) {
    if (cell_is_missing(cell, survey->schema)) {
        return PSBC_OK;
    }
    if (!isnan(cell.number)) {
        range_take(&tally->numbers, cell.number);
        if (!tally->names_numbers) {
            return PSBC_OK;
        }
    }
    survey->met_words = survey->met_words || !tally->names_numbers;
    tally->words = tally->words ? tally->words : NEW(struct word_tally, 1);
    return tally->words ? take_word(tally->words, cell, survey->rows->line) : OUT_OF_MEMORY();
}

psbc_status survey_take_row(struct survey *survey) {
    const struct rows *rows = survey->rows;
    const bool has_markers = survey->schema->missing.count > 0;
    for (size_t column = 0; column < rows->width; column++) {
        struct tally *tally = &survey->tallies[column];
        if (!isnan(rows->numbers[column]) && !tally->names_numbers && !has_markers) {
            range_take(&tally->numbers, rows->numbers[column]);
        } else if (survey->roles->uses[column] < USE_CARRIED) {
            TRY(take_cell(survey, tally, rows_cell(rows, column)));
        }
    }
    return PSBC_OK;
}

static void reset_tallies(struct survey *survey) {
    for (size_t column = 0; survey->tallies && column < survey->rows->width; column++) {
        struct tally *tally = &survey->tallies[column];
        if (tally->words) {
            dictionary_clear(&tally->words->seen);
            free(tally->words->counts);
            free(tally->words->not_number.text);
            for (size_t order = 0; order < DATE_ORDERS; order++) {
                free(tally->words->not_date[order].text);
            }
            free(tally->words);
        }
        *tally = (struct tally){.names_numbers = tally->names_numbers};
    }
}

bool survey_needs_another_pass(struct survey *survey) {
    bool needed = false;
    for (size_t column = 0; column < survey->rows->width; column++) {
        struct tally *tally = &survey->tallies[column];
        if (tally->words && tally->numbers.count && !tally->names_numbers) {
            tally->names_numbers = needed = true;
        }
    }
    if (needed) {
        reset_tallies(survey);
    }
    return needed;
}

void survey_clear(struct survey *survey) {
    reset_tallies(survey);
    free(survey->tallies);
    survey->tallies = NULL;
}
