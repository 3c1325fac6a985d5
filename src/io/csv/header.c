/* Guesses whether a record is a header, by how its cells differ from those below them. */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { JUDGED_ROWS = 200, JUDGED_COLUMNS = 4096, LONG_RUN = 5 };
enum { HEADER_AUTO, HEADER_YES, HEADER_NO };

/* A number under either decimal mark, or a date. */
static bool is_value(struct cell cell) {
    if (!isnan(cell.number) || !isnan(text_to_number(cell.text, ','))) {
        return true;
    }
    const struct date date = text_to_date(cell.text);
    return !isnan(date.seconds[DATES_DAY_FIRST]) || !isnan(date.seconds[DATES_MONTH_FIRST]);
}

/* What lies below one cell of the record. */
struct below {
    size_t values, words;
    double min, max;
    bool recurs, has_fractions;
};

static struct below look_below(const struct csv_sample *sample, size_t head, struct cell name,
                               size_t column) {
    struct below below = {.min = INFINITY, .max = -INFINITY};
    for (size_t row = head + 1; row < size_min(sample->count, head + JUDGED_ROWS); row++) {
        const struct cell cell = sample_cell(sample, row, column);
        if (!cell_is_blank(cell, NULL)) {
            *(is_value(cell) ? &below.values : &below.words) += 1;
            below.recurs = below.recurs || strcmp(cell.text, name.text) == 0;
            below.has_fractions = below.has_fractions || cell.number > floor(cell.number);
            below.min = fmin(below.min, cell.number);
            below.max = fmax(below.max, cell.number);
        }
    }
    return below;
}

struct votes {
    size_t words_over_values; /* the surest sign of a header */
    size_t new_words;         /* over a column of words, and not among them */
    size_t recurring_words;
    size_t values;
    size_t ordinals; /* 0, 1, 2, ..., as pandas names columns */
    size_t outliers; /* far from the values below */
    bool rising;     /* the values rise, as years and wavelengths do */
    bool fractions_below, last_recurs;
    double latest;
};

static void vote(struct cell name, struct below below, struct votes *votes) {
    votes->last_recurs = below.recurs;
    if (is_value(name)) {
        const double span = below.max - below.min;
        votes->ordinals += name.number == (double)votes->values && !strchr(name.text, '.');
        votes->outliers += below.values > 2 && (name.number > below.max + 2 * span ||
                                                name.number < below.min - 2 * span);
        votes->rising = votes->values++ == 0 || (votes->rising && name.number > votes->latest);
        votes->latest = name.number;
        votes->fractions_below = votes->fractions_below || below.has_fractions;
    } else if (below.values > below.words) {
        votes->words_over_values++;
    } else if (below.recurs) {
        votes->recurring_words++;
    } else {
        votes->new_words++;
    }
}

static bool votes_say_header(const struct votes *votes, bool has_body, bool has_model) {
    const size_t words = votes->words_over_values + votes->new_words;
    if (votes->values == 0) {
        return votes->words_over_values > votes->recurring_words ||
               (words > 0 && votes->recurring_words == 0);
    }
    if (votes->recurring_words > 0 || !has_body) {
        return false;
    }
    if (votes->ordinals == votes->values && votes->values >= 2) {
        return votes->values >= LONG_RUN || votes->words_over_values > 0 ||
               (votes->fractions_below && !votes->last_recurs && !has_model);
    }
    /* A row of data can rise by chance, but not for long. */
    const bool long_rise = votes->values >= (votes->words_over_values ? LONG_RUN : 2 * LONG_RUN);
    return votes->words_over_values > votes->values ||
           (words > 0 && votes->rising && votes->values >= 2 &&
            (long_rise || votes->outliers == votes->values));
}

/* Whether the word is one that the options or the model expect in a header. */
static bool is_expected_name(const struct read_request *request, const char *word) {
    const char *target = request_text(request, OPTION_target);
    const struct schema *model = request->model;
    if ((target && strcmp(word, target) == 0) ||
        (model && model->target_name && strcmp(word, model->target_name) == 0)) {
        return !dictionary_has(&request->classes, word);
    }
    for (size_t i = 0; model && model->named && i < model->column_count; i++) {
        if (strcmp(word, model->columns[i].name) == 0) {
            return !dictionary_has(&model->columns[i].categories, word);
        }
    }
    return false;
}

static bool is_known_value(const struct read_request *request, const char *word) {
    for (size_t i = 0; request->model && i < request->model->column_count; i++) {
        if (dictionary_has(&request->model->columns[i].categories, word)) {
            return true;
        }
    }
    return dictionary_has(&request->classes, word);
}

/* Whether the record has every one of the model's columns, even if their names are numbers. */
static bool names_whole_model(const struct schema *model, const struct record *head) {
    if (!model || !model->named || model->column_count < 2 ||
        model->column_count > JUDGED_COLUMNS) {
        return false;
    }
    bool found = true;
    for (size_t i = 0; found && i < model->column_count; i++) {
        found = false;
        for (size_t cell = 0; !found && cell < size_min(head->count, head->capacity); cell++) {
            found = strcmp(head->texts[cell], model->columns[i].name) == 0;
        }
    }
    return found;
}

bool guess_header(const struct evidence *evidence, const struct csv_sample *sample, size_t head,
                  size_t shift) {
    const struct read_request *request = evidence->rows->request;
    const size_t given = request_value(request, OPTION_header);
    if (given != HEADER_AUTO) {
        return given == HEADER_YES;
    }
    const struct record *cells = &sample->records[head].cells;
    struct votes votes = {0};
    for (size_t column = 0; column < size_min(cells->count, JUDGED_COLUMNS); column++) {
        const struct cell name = sample_cell(sample, head, column);
        if (cell_is_blank(name, NULL)) {
            continue;
        }
        if (!is_value(name) && is_expected_name(request, name.text)) {
            return true;
        }
        if (!is_value(name) && is_known_value(request, name.text)) {
            votes.recurring_words++;
        } else {
            vote(name, look_below(sample, head, name, column + shift), &votes);
        }
    }
    const bool has_body = head + 1 < sample->count;
    return votes_say_header(&votes, has_body, request->model != NULL) ||
           (votes.recurring_words == 0 && votes.values > 0 && has_body &&
            names_whole_model(request->model, cells));
}
