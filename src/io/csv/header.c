/* Guesses whether a record is a header, by how its cells differ from those below them. */
#include "io/csv/layout.h"

#include "base/memory.h"
#include "data/cells/durations.h"
#include "data/ingest/column_match.h"

#include <math.h>
#include <string.h>

enum { JUDGED_ROWS = 200, JUDGED_COLUMNS = 4096, LONG_RUN = 5, SENTENCE_SPACES = 3 };

/* A number under either decimal mark, a date or a time. */
static bool is_value(struct cell cell) {
    if (!isnan(cell.number) || !isnan(text_to_number(cell.text, ','))) {
        return true;
    }
    return !isnan(text_to_duration(cell.text)) || may_be_date(cell.text);
}

/* What lies below one cell of the record. */
struct below {
    size_t values, words;
    size_t numbers, with_points; /* among the values */
    double min, max;
    bool recurs, has_fractions, repeats;
    const char *previous;
};

static struct below look_below(const struct csv_sample *sample, size_t head, struct cell name,
                               size_t column) {
    struct below below = {.min = INFINITY, .max = -INFINITY};
    for (size_t row = head + 1; row < size_min(sample->count, head + JUDGED_ROWS); row++) {
        const struct cell cell = sample_cell(sample, row, column);
        below.recurs |= strcmp(cell.text, name.text) == 0;
        if (!cell_is_blank(cell, NULL) && !marks_missing_number(cell.text, NULL)) {
            below.repeats |= below.previous && strcmp(cell.text, below.previous) == 0;
            below.previous = cell.text;
            below.numbers += !isnan(cell.number);
            below.with_points += !isnan(cell.number) && strchr(cell.text, '.');
            *(is_value(cell) ? &below.values : &below.words) += 1;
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
    size_t surprising_words;  /* new ones, over many rows of words that repeat */
    size_t recurring_words;
    size_t values;
    size_t ordinals; /* 0, 1, 2, ..., as pandas names columns */
    size_t outliers; /* far from the values below */
    bool rising;     /* the values rise, as years and wavelengths do */
    bool fractions_below, last_recurs;
    bool bare_below; /* under some value is a number without a decimal point */
    bool has_index;  /* the first cell is empty, over 0, 1, ... as pandas writes it */
    double latest;
};

static void vote(struct cell name, struct below below, struct votes *votes) {
    votes->last_recurs = below.recurs;
    const bool date_over_numbers = isnan(name.number) && isnan(text_to_number(name.text, ',')) &&
                                   below.numbers > 0 && below.numbers == below.values;
    if (is_value(name) && !date_over_numbers) {
        votes->bare_below |= below.with_points < below.values || below.values < 2;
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
        votes->surprising_words += below.repeats && below.words >= 2 * LONG_RUN;
    }
}

/* For such a model, a row of words that it has not seen is still a row. */
static bool has_categories_without_names(const struct schema *model) {
    bool all_categorical = model && !model->named && model->column_count > 0;
    for (size_t i = 0; all_categorical && i < model->column_count; i++) {
        all_categorical = model->columns[i].kind == COLUMN_CATEGORICAL;
    }
    return all_categorical;
}

static bool votes_say_header(const struct votes *votes, bool has_body, const struct schema *model) {
    const size_t words = votes->words_over_values + votes->new_words;
    if (votes->values == 0) {
        return votes->words_over_values > votes->recurring_words ||
               (votes->surprising_words > votes->recurring_words && !votes->last_recurs &&
                !model) ||
               (words > 0 && votes->recurring_words == 0 &&
                (!has_categories_without_names(model) || votes->words_over_values > 0));
    }
    if (votes->recurring_words > 0 || !has_body) {
        return false;
    }
    if (votes->ordinals == votes->values && votes->values >= 2 - (size_t)votes->has_index) {
        return votes->has_index || !votes->bare_below || votes->values >= LONG_RUN ||
               votes->words_over_values > 0 ||
               (votes->fractions_below && !votes->last_recurs && !model);
    }
    /* A row of data can rise by chance, but not for long. */
    const bool long_rise = votes->values >= (votes->words_over_values ? LONG_RUN : 2 * LONG_RUN);
    return votes->words_over_values > votes->values ||
           (words > 0 && votes->rising && votes->values >= 2 &&
            (long_rise || votes->outliers == votes->values));
}

psbc_status gather_model_words(struct evidence *evidence) {
    const struct read_request *request = evidence->rows->request;
    const struct schema *model = request->model;
    TRY(dictionary_add_all(&evidence->known_values, &request->classes));
    for (size_t i = 0; model && i <= model->column_count; i++) {
        const bool is_feature = i < model->column_count;
        const char *name = is_feature ? model->columns[i].name : model->target_name;
        const struct dictionary *values =
            is_feature ? &model->columns[i].categories : &request->classes;
        TRY(dictionary_add_all(&evidence->known_values, values));
        if (model->named && name && !dictionary_has(values, name)) {
            TRY(dictionary_add(&evidence->expected_names, name, NULL));
        }
    }
    return PSBC_OK;
}

/* Whether the word is one that the options or the model expect in a header. */
static bool is_expected_name(const struct evidence *evidence, const char *word) {
    const struct read_request *request = evidence->rows->request;
    const char *target = request_text(request, OPTION_target);
    return dictionary_has(&evidence->expected_names, word) ||
           (target && strcmp(word, target) == 0 && !dictionary_has(&request->classes, word));
}

/* Whether the first cells below the record are different whole numbers. */
static bool is_index_below(const struct csv_sample *sample, size_t head) {
    const size_t end = size_min(sample->count, head + JUDGED_ROWS);
    bool is_index = head + 1 < end;
    for (size_t row = head + 1; is_index && row < end; row++) {
        const struct cell cell = sample_cell(sample, row, 0);
        is_index = *cell.text && !cell.text[strspn(cell.text, "0123456789")];
        for (size_t other = head + 1; is_index && other < row; other++) {
            is_index = cell.number != sample_cell(sample, other, 0).number;
        }
    }
    return is_index;
}

bool is_row_of_units(const struct csv_sample *sample, size_t row) {
    size_t words_over_values = 0;
    for (size_t column = 0; row < sample->count && column < size_min(sample->width, JUDGED_COLUMNS);
         column++) {
        const struct cell cell = sample_cell(sample, row, column);
        if (cell_is_blank(cell, NULL) || marks_missing_number(cell.text, NULL)) {
            continue;
        }
        const struct below below = look_below(sample, row, cell, column);
        if (is_value(cell) || below.recurs || is_digit(*cell.text)) {
            return false;
        }
        words_over_values += below.values >= 2 && below.words == 0;
    }
    return words_over_values >= 2;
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

static size_t spaces_in(const char *text) {
    size_t count = 0;
    for (; (text = strchr(text, ' ')); text++) {
        count++;
    }
    return count;
}

/* A sentence is new to its column, as a name would be. It is a row's if the cell beside it comes
 * again, however much later. A model that takes text knows its header, if there is one. */
static bool starts_with_message(const struct evidence *evidence, const struct csv_sample *sample,
                                size_t head, size_t shift) {
    const struct schema *model = evidence->rows->request->model;
    const struct record *cells = &sample->records[head].cells;
    const bool takes_text = model && schema_text_columns(model, model->column_count) > 0;
    bool has_sentence = false;
    bool recurs = false;
    for (size_t column = 0; column < size_min(cells->count, JUDGED_COLUMNS); column++) {
        const char *text = sample_cell(sample, head, column).text;
        if (is_expected_name(evidence, text)) {
            return false;
        }
        has_sentence |= spaces_in(text) >= SENTENCE_SPACES;
        for (size_t row = head + 1; cells->count == 2 && *text && row < sample->count; row++) {
            recurs |= strcmp(text, sample_cell(sample, row, column + shift).text) == 0;
        }
    }
    return has_sentence && (recurs || (takes_text && !evidence->holds_labels));
}

bool guess_header(const struct evidence *evidence, const struct csv_sample *sample, size_t head,
                  size_t shift) {
    const struct read_request *request = evidence->rows->request;
    const size_t given = request_value(request, OPTION_header);
    if (given != HEADER_AUTO) {
        return given == HEADER_YES;
    }
    const struct record *cells = &sample->records[head].cells;
    if (is_only_text(request->model) && !evidence->holds_labels && sample->width == 1) {
        return names_text_column(request->model, sample_cell(sample, head, 0).text);
    }
    if (starts_with_message(evidence, sample, head, shift)) {
        return false;
    }
    struct votes votes = {.has_index =
                              !*sample_cell(sample, head, 0).text && is_index_below(sample, head)};
    for (size_t column = 0; column < size_min(cells->count, JUDGED_COLUMNS); column++) {
        const struct cell name = sample_cell(sample, head, column);
        if (cell_is_blank(name, NULL)) {
            continue;
        }
        if (!is_value(name) && is_expected_name(evidence, name.text)) {
            return true;
        }
        if (!is_value(name) && dictionary_has(&evidence->known_values, name.text)) {
            votes.recurring_words++;
        } else if (!marks_missing_number(name.text, NULL)) {
            vote(name, look_below(sample, head, name, column + shift), &votes);
        }
    }
    const bool has_body = head + 1 < sample->count;
    return votes_say_header(&votes, has_body, request->model) ||
           (votes.recurring_words == 0 && votes.values > 0 && has_body &&
            names_whole_model(request->model, cells));
}
