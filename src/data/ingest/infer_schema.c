#include "data/ingest/infer_schema.h"

#include "base/memory.h"
#include "data/ingest/column_rules.h"
#include "data/text/free_text.h"
#include "data/text/vocabulary_fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEW_STRAYS = 2,   /* so few words among numbers are mistakes, in any table */
    STRAY_SHARE = 20, /* and so are up to one cell in this many */
    FEW_MARKERS = 5,  /* so few different words among measurements stand for missing cells */
    MANY_VALUES = 20, /* more different values than this are measurements or IDs */
    USUAL_CATEGORIES = 100,
    MOST_RECURRING_CATEGORIES = 100000,
    FEWEST_ID_ROWS = 8, /* fewer values than this may all differ by chance */
};

struct inference {
    const struct table_profile *profile;
    const struct row_source *rows;
    const struct column_profile *stats;
    size_t source;
    struct column *column;
    bool dropped;
};

#define COLUMN_NOTICE(inference, format, ...)                                                      \
    notices_add((inference)->rows->notices, (inference)->rows->request->options,                   \
                rows_column((inference)->rows, (inference)->source).text, "%s: %s " format,        \
                (inference)->rows->name, rows_column((inference)->rows, (inference)->source).text, \
                ##__VA_ARGS__)

static struct phrase argument(const struct inference *inference) {
    return rows_column_argument(inference->rows, inference->source);
}

/* For a column that has words: its cells, without those that would mark a missing number. */
static size_t value_cells(const struct column_profile *stats) {
    return stats->numbers.count + stats->words->cells - stats->words->markers;
}

static size_t word_cells(const struct word_counts *words) {
    return words->cells - words->markers;
}

static size_t distinct_words(const struct word_counts *words) {
    return words->seen.count - words->distinct_numbers - words->distinct_markers;
}

/* The least value, where float32 would lose the column's detail; otherwise 0. */
static double offset_for(const struct inference *inference, const struct value_range *range) {
    const bool raw = request_value(inference->rows->request, OPTION_no_target);
    return range->inexact && is_too_fine_for_float(range->min, range->max) && !raw ? range->min : 0;
}

static void choose_sign(struct inference *inference) {
    const struct column_profile *stats = inference->stats;
    struct column *column = inference->column;
    memcpy(column->unit, stats->sign, sizeof column->unit);
    const double largest = fmax(-stats->numbers.min, stats->numbers.max);
    column->largest = *column->unit == '%' && isfinite(largest) ? largest : 0;
    if (*stats->other_sign) {
        COLUMN_NOTICE(inference,
                      "mixes %s with %s (first at %s), and nothing is converted; give it one unit",
                      phrase_quoted(stats->sign).text, phrase_quoted(stats->other_sign).text,
                      profile_place(inference->profile, stats->other_sign_line).text);
    } else if (*column->unit == '%' && stats->signed_numbers < stats->numbers.count) {
        COLUMN_NOTICE(inference, "has %s without its %% sign; 12 is read as 12, and 12%% as 0.12",
                      phrase_count(stats->numbers.count - stats->signed_numbers, "number").text);
    }
}

static psbc_status choose_numbers(struct inference *inference) {
    const struct column_profile *stats = inference->stats;
    struct column *column = inference->column;
    column->kind = COLUMN_NUMERIC;
    column->offset = offset_for(inference, &stats->numbers);
    column->is_constant =
        !(stats->words && stats->words->cells) && stats->numbers.min == stats->numbers.max &&
        (stats->numbers.count == 0 || stats->numbers.count == inference->profile->row_count);
    if (inference->rows->types) {
        column->tick = inference->rows->types[inference->source].tick;
    }
    if (stats->words && stats->words->durations > 0) {
        column->tick = 1;
    }
    if (*stats->sign && !*column->unit) {
        choose_sign(inference);
    }
    return PSBC_OK;
}

struct frequency {
    const char *word;
    uint32_t count;
};

static int commonest_first(const void *first, const void *second) {
    const struct frequency *a = first;
    const struct frequency *b = second;
    return a->count == b->count ? strcmp(a->word, b->word) : (a->count < b->count ? 1 : -1);
}

static psbc_status keep_commonest(const struct word_counts *words, size_t kept,
                                  struct dictionary *categories) {
    struct frequency *ranking = NEW(struct frequency, words->seen.count);
    const char **names = NEW(const char *, kept);
    psbc_status status = ranking && names ? PSBC_OK : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        for (size_t i = 0; i < words->seen.count; i++) {
            ranking[i] = (struct frequency){words->seen.words[i], words->counts[i]};
        }
        qsort(ranking, words->seen.count, sizeof *ranking, commonest_first);
        for (size_t i = 0; i < kept; i++) {
            names[i] = ranking[i].word;
        }
        names_sort(names, kept);
    }
    const bool keeps_zeros = zeros_are_significant(&words->seen);
    for (size_t i = 0; i < kept && status == PSBC_OK; i++) {
        char buffer[NUMBER_CAPACITY];
        status = dictionary_add(categories, keeps_zeros ? names[i] : code_to_name(names[i], buffer),
                                NULL);
    }
    free(ranking);
    free(names);
    return status;
}

static size_t category_limit(const struct read_request *request) {
    const size_t given = request_value(request, OPTION_max_categories);
    return given == NOWHERE ? USUAL_CATEGORIES : given;
}

/* A category that comes only once can teach nothing. */
static size_t categories_to_keep(const struct read_request *request,
                                 const struct word_counts *words) {
    if (!asks_for_look_ups(request) || request_value(request, OPTION_max_categories) != NOWHERE) {
        return category_limit(request);
    }
    size_t recurring = 0;
    for (size_t i = 0; i < words->seen.count; i++) {
        recurring += words->counts[i] > 1;
    }
    return size_clamp(recurring, USUAL_CATEGORIES, MOST_RECURRING_CATEGORIES);
}

static psbc_status choose_categories(struct inference *inference) {
    const struct word_counts *words = inference->stats->words;
    const size_t distinct = words->seen.count;
    if (distinct == MAX_DISTINCT_WORDS) {
        return ROWS_FAIL(inference->rows,
                         "%s reaches the limit of %d categories; use {ignore=[%s]}",
                         rows_column(inference->rows, inference->source).text, MAX_DISTINCT_WORDS,
                         argument(inference).text);
    }
    const size_t most = categories_to_keep(inference->rows->request, words);
    if (distinct > most) {
        COLUMN_NOTICE(inference,
                      "has %zu categories; all but the %zu commonest count as missing "
                      "({max_categories})",
                      distinct, most);
    }
    if (!inference->rows->texts &&
        fmax(-inference->stats->numbers.min, inference->stats->numbers.max) >= WHOLE_LIMIT) {
        COLUMN_NOTICE(inference,
                      "has codes past 2^53, where neighbours count as one; give them as text");
    }
    inference->column->kind = COLUMN_CATEGORICAL;
    inference->column->spellings = json_object();
    if (!inference->column->spellings) {
        return OUT_OF_MEMORY();
    }
    inference->column->is_constant =
        distinct == 1 && words->counts[0] == inference->profile->row_count;
    TRY(keep_commonest(words, size_min(distinct, most), &inference->column->categories));
    return rows_notice_lookalikes(inference->rows, &inference->column->categories,
                                  rows_column(inference->rows, inference->source).text);
}

static psbc_status stray_cell(const struct inference *inference, const struct counterexample *stray,
                              const char *kind) {
    const struct row_source *rows = inference->rows;
    const struct phrase word = phrase_quoted(stray->text);
    const char *advice = "";
    if (!isnan(text_to_number(stray->text, ',')) || !isnan(text_to_number(stray->text, '.'))) {
        advice = ", or {decimal} for its decimal mark";
    } else if ((rows->traits & ROWS_TYPED_OUT) && !rows->names.count &&
               stray->line <= MANY_VALUES) {
        advice = ", or {header='yes'} and {skip_lines} if the table starts further down";
    }
    const bool is_lent = stray->line >= LENT_LINES;
    const struct row_source *file = is_lent ? inference->profile->lent_rows : rows;
    return FAIL(PSBC_BAD_DATA,
                "%s, %s: %s in %s is not a %s, as most of that column is; correct it, or use "
                "{missing=[%s]}, or {categorical=[%s]}%s",
                file->name, rows_place(file, stray->line - is_lent * LENT_LINES).text, word.text,
                rows_column(rows, inference->source).text, kind, word.text,
                argument(inference).text, phrase_spelled(advice).text);
}

/* The order under which most cells are dates; DATES_UNSTATED if the two do equally well. */
static enum date_order best_date_order(const struct inference *inference) {
    const struct row_source *rows = inference->rows;
    const size_t declared =
        rows->types ? rows->types[inference->source].date_order : DATES_UNSTATED;
    const size_t given = declared ? declared : request_value(rows->request, OPTION_date_order);
    const size_t day_first = inference->stats->words->dates[DATES_DAY_FIRST].count;
    const size_t month_first = inference->stats->words->dates[DATES_MONTH_FIRST].count;
    if (given != DATES_UNSTATED || day_first == month_first) {
        return (enum date_order)given;
    }
    return day_first > month_first ? DATES_DAY_FIRST : DATES_MONTH_FIRST;
}

static void choose_century(struct inference *inference) {
    const bool *short_years = inference->stats->words->short_years;
    if (!memchr(short_years, true, sizeof inference->stats->words->short_years)) {
        return;
    }
    bool unsure = false;
    const int last = inference->column->last_year =
        last_year_for(short_years, current_year(), &unsure);
    if (unsure) {
        COLUMN_NOTICE(inference,
                      "has years of two digits, which are taken to lie from %d to %d; write four "
                      "digits if they do not",
                      last - 99, last);
    }
}

static psbc_status choose_dates(struct inference *inference) {
    const struct word_counts *words = inference->stats->words;
    const enum date_order order = best_date_order(inference);
    const enum date_order checked = order == DATES_UNSTATED ? DATES_DAY_FIRST : order;
    if (words->not_date[checked].text) {
        return stray_cell(inference, &words->not_date[checked], "date");
    }
    if (words->not_date[order].text) {
        COLUMN_NOTICE(
            inference,
            "is left out, as %s may have the day or the month first; {date_order='dmy'} or "
            "{date_order='mdy'} keeps it",
            phrase_quoted(words->not_date[order].text).text);
        inference->dropped = true;
        return PSBC_OK;
    }
    inference->column->kind = COLUMN_DATE;
    inference->column->date_order = order;
    choose_century(inference);
    inference->column->offset = offset_for(inference, &words->dates[order]);
    return PSBC_OK;
}

static bool is_mostly_dates(const struct column_profile *stats) {
    const struct value_range *dates = stats->words->dates;
    return 2 * size_max(dates[DATES_DAY_FIRST].count, dates[DATES_MONTH_FIRST].count) >
           value_cells(stats);
}

static bool has_stray_words(const struct column_profile *stats) {
    const struct word_counts *words = stats->words;
    const size_t strays = word_cells(words);
    const bool few = strays <= FEW_STRAYS || STRAY_SHARE * strays <= value_cells(stats);
    return (few && stats->numbers.count >= strays) ||
           (words->distinct_numbers > MANY_VALUES && distinct_words(words) <= FEW_MARKERS);
}

/* Whether the column has many values, and one unit follows the number in each of its words. */
static bool take_common_unit(const struct inference *inference) {
    const struct word_counts *words = inference->stats->words;
    const char mark = rows_decimal_mark(inference->rows);
    struct quantity first;
    if (distinct_words(words) <= MANY_VALUES ||
        !text_to_quantity(words->not_number.text, mark, &first)) {
        return false;
    }
    for (size_t i = 0; i < words->seen.count; i++) {
        const char *word = words->seen.words[i];
        struct quantity other;
        if (isnan(text_to_number(word, '.')) &&
            !marks_missing_number(word, inference->profile->schema) &&
            (!text_to_quantity(word, mark, &other) || strcmp(other.unit, first.unit) != 0)) {
            return false;
        }
    }
    memcpy(inference->column->unit, first.unit, sizeof first.unit);
    return true;
}

static bool looks_like_ids(const struct inference *inference, bool by_name) {
    const size_t distinct = inference->stats->words->seen.count;
    const size_t cells = inference->stats->numbers.count + inference->stats->words->cells;
    if (by_name) {
        return profile_has_id_name(inference->profile, inference->source) && distinct > 2 &&
               (10 * distinct >= 9 * cells || distinct == MAX_DISTINCT_WORDS);
    }
    return distinct == MAX_DISTINCT_WORDS || (distinct == cells && cells >= FEWEST_ID_ROWS) ||
           (distinct > MANY_VALUES && 2 * distinct > cells);
}

static psbc_status drop_column(struct inference *inference, const char *likeness) {
    const struct phrase advice = inference->stats->words->cells
                                     ? phrase("{categorical=[%s]} or {text=[%s]}",
                                              argument(inference).text, argument(inference).text)
                                     : phrase("{numeric=[%s]}", argument(inference).text);
    COLUMN_NOTICE(inference, "is left out, as it looks like %s; %s keeps it", likeness,
                  advice.text);
    inference->dropped = true;
    return PSBC_OK;
}

/* Whether a column of numbers has many, and none that only a code would be written as. */
static bool looks_measured(const struct column_profile *stats) {
    bool measured = stats->words->distinct_numbers > MANY_VALUES &&
                    fmax(-stats->numbers.min, stats->numbers.max) < WHOLE_LIMIT;
    for (size_t i = 0; measured && i < stats->words->seen.count; i++) {
        const char *word = stats->words->seen.words[i];
        measured = !(word[0] == '0' && is_digit(word[1]));
    }
    return measured;
}

/* Few numbers are codes if they came as text, or are too long for a double to tell apart. A marker
 * such as ? is reason enough for measurements to have come as text. */
static bool holds_codes(const struct inference *inference) {
    const struct row_source *rows = inference->rows;
    const struct column_profile *stats = inference->stats;
    const bool as_text = rows->types && rows->types[inference->source].content == HOLDS_TEXT &&
                         !((stats->has_marker || stats->words->markers) && looks_measured(stats));
    bool too_long = fmax(-stats->numbers.min, stats->numbers.max) >= WHOLE_LIMIT &&
                    stats->words->seen.count > 1;
    for (size_t i = 0; too_long && i < stats->words->seen.count; i++) {
        too_long = !strpbrk(stats->words->seen.words[i], ".eEiI");
    }
    return (as_text || too_long) && !*stats->sign &&
           stats->words->seen.count <= category_limit(rows->request);
}

static bool has_shape(const struct row_source *rows) {
    return request_text(rows->request, OPTION_shape) || rows->shape.type != DATA_TABLE;
}

static psbc_status choose_text(struct inference *inference) {
    inference->column->kind = COLUMN_TEXT;
    return vocabulary_fit(&inference->stats->words->seen, inference->profile->row_count,
                          !asks_for_look_ups(inference->rows->request),
                          &inference->column->vocabulary);
}

/* For a column of words, none of which is a number or a date in disguise. */
static psbc_status choose_for_words(struct inference *inference) {
    const struct word_counts *words = inference->stats->words;
    const struct row_source *rows = inference->rows;
    const bool is_varied = looks_like_ids(inference, false);
    bool is_text = false;
    TRY(find_free_text(&words->seen, words->counts, is_varied, &is_text));
    if (is_text && asks_for_look_ups(rows->request) && !has_shape(rows)) {
        return choose_text(inference);
    }
    if (is_varied) {
        return drop_column(inference, is_text ? "free text" : "IDs");
    }
    if (inference->stats->numbers.count) {
        COLUMN_NOTICE(inference,
                      "mixes numbers with words (%s at %s) and is read as categories; {missing} "
                      "names words that mark a missing number",
                      phrase_quoted(words->not_number.text).text,
                      profile_place(inference->profile, words->not_number.line).text);
    }
    return choose_categories(inference);
}

static psbc_status choose_unaided(struct inference *inference) {
    const struct word_counts *words = inference->stats->words;
    if (looks_like_ids(inference, true)) {
        return drop_column(inference, "IDs");
    }
    if (word_cells(words) == 0) {
        const bool measured = inference->stats->numbers.count > 0 && !holds_codes(inference);
        if (!measured && looks_measured(inference->stats)) {
            COLUMN_NOTICE(inference,
                          "holds numbers as text, and is read as %zu categories; {numeric=[%s]} "
                          "reads them as numbers",
                          words->seen.count, argument(inference).text);
        }
        return measured ? choose_numbers(inference) : choose_categories(inference);
    }
    if (words->truths == value_cells(inference->stats) || words->durations == word_cells(words) ||
        words->fractions == word_cells(words)) {
        return choose_numbers(inference);
    }
    if (is_mostly_dates(inference->stats)) {
        return choose_dates(inference);
    }
    if (take_common_unit(inference)) {
        return choose_numbers(inference);
    }
    if (has_stray_words(inference->stats)) {
        return stray_cell(inference, &words->not_number, "number");
    }
    return choose_for_words(inference);
}

/* A later column that is shuffled may well be a rank. The only column is kept, and so are the
 * values of an image or a series. */
static bool numbers_the_rows(const struct inference *inference) {
    const struct row_source *rows = inference->rows;
    const struct counter *counter = &inference->stats->counter;
    const bool is_table = !has_shape(rows) && !request_value(rows->request, OPTION_no_target);
    const bool is_duration = rows->types && rows->types[inference->source].tick > 0;
    if (!is_table || is_duration || counter->count < inference->profile->counted_rows ||
        !(counter_is_in_order(counter) ||
          (inference->source == inference->profile->roles->index_columns &&
           counter_is_shuffled(counter)))) {
        return false;
    }
    bool has_others = inference->profile->schema->column_count > 1;
    for (size_t column = inference->source + 1; !has_others && column < rows->width; column++) {
        has_others = inference->profile->roles->uses[column] < USE_CARRIED;
    }
    return has_others;
}

static psbc_status choose_column(struct inference *inference) {
    const enum use use = inference->profile->roles->uses[inference->source];
    if (use == USE_AUTO && numbers_the_rows(inference)) {
        COLUMN_NOTICE(inference, "is left out, as it numbers the rows; {numeric=[%s]} keeps it",
                      argument(inference).text);
        inference->dropped = true;
        return PSBC_OK;
    }
    if (!inference->stats->words || use == USE_NUMERIC) {
        if (!inference->stats->words && inference->stats->numbers.count == 0 &&
            (inference->rows->traits & ROWS_TYPED_OUT) && !has_shape(inference->rows)) {
            COLUMN_NOTICE(inference, "has no values; {ignore=[%s]} leaves it out",
                          argument(inference).text);
        }
        return choose_numbers(inference);
    }
    if (use == USE_TEXT) {
        return choose_text(inference);
    }
    return use == USE_CATEGORICAL ? choose_categories(inference) : choose_unaided(inference);
}

static psbc_status add_column(struct table_profile *profile, size_t source) {
    const struct row_source *rows = profile->rows;
    struct schema *schema = profile->schema;
    struct column *column = &schema->columns[schema->column_count++];
    struct inference inference = {profile, rows, &profile->columns[source], source, column, false};
    TRY(choose_column(&inference));
    if (inference.dropped) {
        schema->column_count--;
        return PSBC_OK;
    }
    column->position = source - profile->roles->index_columns;
    column->first = schema->features;
    schema->features += column_width(column);
    profile->roles->sources[schema->column_count - 1] = source;
    return PSBC_OK;
}

static psbc_status name_columns(const struct table_profile *profile) {
    const struct row_source *rows = profile->rows;
    const struct roles *roles = profile->roles;
    struct schema *schema = profile->schema;
    schema->named = rows->names.count > 0;
    schema->knows_signs = true;
    schema->decimal_comma = rows->decimal_comma;
    schema->table_width = rows->width - roles->index_columns;
    for (size_t i = 0; i < schema->column_count; i++) {
        const size_t source = roles->sources[i];
        schema->columns[i].name =
            strdup(schema->named ? rows->names.words[source] : rows_column(rows, source).text);
        if (!schema->columns[i].name) {
            return OUT_OF_MEMORY();
        }
    }
    if (roles->target == NOWHERE) {
        return PSBC_OK;
    }
    schema->target_position = roles->target - roles->index_columns;
    schema->target_name = schema->named ? strdup(rows->names.words[roles->target]) : NULL;
    return schema->target_name || !schema->named ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status infer_schema(struct table_profile *profile) {
    const struct row_source *rows = profile->rows;
    struct schema *schema = profile->schema;
    schema->features = 0;
    schema->columns = NEW(struct column, rows->width);
    if (!schema->columns) {
        return OUT_OF_MEMORY();
    }
    for (size_t source = 0; source < rows->width; source++) {
        if (profile->roles->uses[source] < USE_CARRIED) {
            TRY(add_column(profile, source));
        }
    }
    if (schema->features == 0) {
        return ROWS_FAIL(rows, "no column is left to learn from%s",
                         phrase_spelled(rows->width == 1 && (rows->traits & ROWS_TYPED_OUT)
                                            ? "; the rows have one cell each, so check {delimiter}"
                                            : "")
                             .text);
    }
    if (schema->features > MAX_FEATURES) {
        return ROWS_FAIL(rows, "the columns make %zu features, and the limit is %d",
                         schema->features, MAX_FEATURES);
    }
    if (rows->texts || schema->column_count < rows->width || !schema_is_raw(schema)) {
        return name_columns(profile);
    }
    free(schema->columns);
    schema->columns = NULL;
    schema->column_count = 0;
    return PSBC_OK;
}
