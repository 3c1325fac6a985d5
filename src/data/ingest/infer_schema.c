/* Decides from its tally whether a column is numbers, dates, categories, or of no use. */
#include "data/ingest/profile.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEW_STRAYS = 2,     /* so few words among numbers are mistakes, in any table */
    STRAY_SHARE = 20,   /* and so are up to one cell in this many */
    FEW_MARKERS = 5,    /* so few different words among measurements stand for missing cells */
    MANY_VALUES = 20,   /* more different values than this are measurements or IDs */
    FEWEST_ID_ROWS = 8, /* fewer values than this may all differ by chance */
};

struct choice {
    const struct survey *survey;
    const struct rows *rows;
    const struct tally *tally;
    size_t source;
    struct column *column;
    bool dropped;
};

#define COLUMN_NOTICE(choice, format, ...)                                                         \
    options_notice((choice)->rows->request->options, "%s: %s " format, (choice)->rows->name,       \
                   rows_column((choice)->rows, (choice)->source).text, __VA_ARGS__)

static struct phrase argument(const struct choice *choice) {
    return rows_column_argument(choice->rows, choice->source);
}

/* For a tally that has words. */
static size_t filled_cells(const struct tally *tally) {
    return tally->numbers.count + tally->words->cells;
}

/* The least value, where float32 would leave under about a thousand steps between it and the
 * greatest; otherwise 0. */
static double offset_for(const struct choice *choice, const struct range *range) {
    const bool crowded = fabs(range->min) > 0x1p14 * (range->max - range->min);
    const bool raw = request_value(choice->rows->request, OPTION_no_target);
    return range->inexact && range->max > range->min && crowded && !raw ? range->min : 0;
}

static psbc_status choose_numbers(struct choice *choice) {
    choice->column->kind = COLUMN_NUMERIC;
    choice->column->offset = offset_for(choice, &choice->tally->numbers);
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

static psbc_status keep_commonest(const struct word_tally *words, size_t kept,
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
    for (size_t i = 0; i < kept && status == PSBC_OK; i++) {
        status = dictionary_add(categories, names[i], NULL);
    }
    free(ranking);
    free(names);
    return status;
}

static psbc_status choose_categories(struct choice *choice) {
    const struct word_tally *words = choice->tally->words;
    const size_t distinct = words->seen.count;
    if (distinct == MAX_DISTINCT_WORDS) {
        return ROWS_FAIL(choice->rows, "%s reaches the limit of %d categories; use --ignore %s",
                         rows_column(choice->rows, choice->source).text, MAX_DISTINCT_WORDS,
                         argument(choice).text);
    }
    const size_t most = request_value(choice->rows->request, OPTION_max_categories);
    if (distinct > most) {
        COLUMN_NOTICE(choice,
                      "has %zu categories; all but the %zu commonest count as missing "
                      "(--max-categories)",
                      distinct, most);
    }
    choice->column->kind = COLUMN_CATEGORICAL;
    TRY(keep_commonest(words, size_min(distinct, most), &choice->column->categories));
    return rows_notice_lookalikes(choice->rows, &choice->column->categories,
                                  rows_column(choice->rows, choice->source).text);
}

static psbc_status stray_cell(const struct choice *choice, const struct exception *stray,
                              const char *kind) {
    const struct rows *rows = choice->rows;
    const struct phrase word = phrase_quoted(stray->text);
    const char *advice = "";
    if (!isnan(text_to_number(stray->text, ',')) || !isnan(text_to_number(stray->text, '.'))) {
        advice = ", or --decimal for its decimal mark";
    } else if (rows->kind == ROWS_CSV && !rows->names.count && stray->line <= MANY_VALUES) {
        advice = ", or --header yes and --skip-lines if the table starts further down";
    }
    return FAIL(PSBC_BAD_DATA,
                "%s, %s: %s in %s is not a %s, as most of that column is; correct it, or use "
                "--missing %s, or --categorical %s%s",
                rows->name, rows_place(rows, stray->line).text, word.text,
                rows_column(rows, choice->source).text, kind, word.text, argument(choice).text,
                advice);
}

/* The order under which most cells are dates; DATES_UNSTATED if the two do equally well. */
static enum date_order best_date_order(const struct choice *choice) {
    const size_t given = request_value(choice->rows->request, OPTION_date_order);
    const size_t day_first = choice->tally->words->dates[DATES_DAY_FIRST].count;
    const size_t month_first = choice->tally->words->dates[DATES_MONTH_FIRST].count;
    if (given != DATES_UNSTATED || day_first == month_first) {
        return (enum date_order)given;
    }
    return day_first > month_first ? DATES_DAY_FIRST : DATES_MONTH_FIRST;
}

static psbc_status choose_dates(struct choice *choice) {
    const struct word_tally *words = choice->tally->words;
    const enum date_order order = best_date_order(choice);
    const enum date_order checked = order == DATES_UNSTATED ? DATES_DAY_FIRST : order;
    if (words->not_date[checked].text) {
        return stray_cell(choice, &words->not_date[checked], "date");
    }
    if (words->not_date[order].text) {
        COLUMN_NOTICE(choice,
                      "is left out, as %s may have the day or the month first; --date-order dmy "
                      "or mdy keeps it",
                      phrase_quoted(words->not_date[order].text).text);
        choice->dropped = true;
        return PSBC_OK;
    }
    choice->column->kind = COLUMN_DATE;
    choice->column->date_order = order;
    choice->column->offset = offset_for(choice, &words->dates[order]);
    return PSBC_OK;
}

static bool is_mostly_dates(const struct tally *tally) {
    const struct range *dates = tally->words->dates;
    return 2 * size_max(dates[DATES_DAY_FIRST].count, dates[DATES_MONTH_FIRST].count) >
           filled_cells(tally);
}

static bool has_stray_words(const struct tally *tally) {
    const struct word_tally *words = tally->words;
    const size_t distinct_words = words->seen.count - words->distinct_numbers;
    const bool few =
        words->cells <= FEW_STRAYS || STRAY_SHARE * words->cells <= filled_cells(tally);
    return words->cells > 0 &&
           ((few && tally->numbers.count >= words->cells) ||
            (words->distinct_numbers > MANY_VALUES && distinct_words <= FEW_MARKERS));
}

/* The unit that follows the number in every word of a column of many values, or NULL. */
static const char *common_unit(const struct choice *choice) {
    const struct word_tally *words = choice->tally->words;
    const bool comma = choice->rows->decimal_comma;
    double value = 0;
    const char *unit = text_to_quantity(words->not_number.text, comma, &value);
    if (words->seen.count - words->distinct_numbers <= MANY_VALUES) {
        return NULL;
    }
    for (size_t i = 0; unit && i < words->seen.count; i++) {
        const char *other = text_to_quantity(words->seen.words[i], comma, &value);
        if (other ? strcmp(other, unit) != 0 : isnan(text_to_number(words->seen.words[i], '.'))) {
            return NULL;
        }
    }
    return unit;
}

static bool looks_like_ids(const struct choice *choice, bool by_name) {
    const size_t distinct = choice->tally->words->seen.count;
    const size_t cells = filled_cells(choice->tally);
    if (by_name) {
        return survey_has_id_name(choice->survey, choice->source) && distinct > 2 &&
               (10 * distinct >= 9 * cells || distinct == MAX_DISTINCT_WORDS);
    }
    return distinct == MAX_DISTINCT_WORDS || (distinct == cells && cells >= FEWEST_ID_ROWS) ||
           (distinct > MANY_VALUES && 2 * distinct > cells);
}

static psbc_status drop_ids(struct choice *choice) {
    COLUMN_NOTICE(choice, "is left out, as it looks like IDs or free text; %s %s keeps it",
                  choice->tally->words->cells ? "--categorical" : "--numeric",
                  argument(choice).text);
    choice->dropped = true;
    return PSBC_OK;
}

static psbc_status choose_unaided(struct choice *choice) {
    const struct word_tally *words = choice->tally->words;
    const struct rows *rows = choice->rows;
    if (looks_like_ids(choice, true)) {
        return drop_ids(choice);
    }
    if (words->cells == 0) {
        const bool coded = rows->is_text && rows->is_text[choice->source] &&
                           words->seen.count <= request_value(rows->request, OPTION_max_categories);
        return coded ? choose_categories(choice) : choose_numbers(choice);
    }
    if (words->truths == filled_cells(choice->tally)) {
        return choose_numbers(choice);
    }
    if (is_mostly_dates(choice->tally)) {
        return choose_dates(choice);
    }
    const char *unit = common_unit(choice);
    if (unit) {
        memcpy(choice->column->unit, unit, strlen(unit) + 1);
        return choose_numbers(choice);
    }
    if (has_stray_words(choice->tally)) {
        return stray_cell(choice, &words->not_number, "number");
    }
    if (looks_like_ids(choice, false)) {
        return drop_ids(choice);
    }
    if (choice->tally->numbers.count) {
        COLUMN_NOTICE(choice,
                      "mixes numbers with words (%s at %s) and is read as categories; --missing "
                      "names words that mark a missing number",
                      phrase_quoted(words->not_number.text).text,
                      rows_place(rows, words->not_number.line).text);
    }
    return choose_categories(choice);
}

static psbc_status choose_column(struct choice *choice) {
    const enum use use = choice->survey->roles->uses[choice->source];
    if (!choice->tally->words || use == USE_NUMERIC) {
        if (!choice->tally->words && choice->tally->numbers.count == 0 &&
            choice->rows->kind == ROWS_CSV) {
            COLUMN_NOTICE(choice, "has no values; --ignore %s leaves it out",
                          argument(choice).text);
        }
        return choose_numbers(choice);
    }
    return use == USE_CATEGORICAL ? choose_categories(choice) : choose_unaided(choice);
}

static psbc_status add_column(struct survey *survey, size_t source) {
    const struct rows *rows = survey->rows;
    struct schema *schema = survey->schema;
    struct column *column = &schema->columns[schema->column_count++];
    struct choice choice = {survey, rows, &survey->tallies[source], source, column, false};
    TRY(choose_column(&choice));
    if (choice.dropped) {
        schema->column_count--;
        return PSBC_OK;
    }
    column->position = source - survey->roles->index_columns;
    column->first = schema->features;
    schema->features += column_width(column);
    survey->roles->sources[schema->column_count - 1] = source;
    return PSBC_OK;
}

static psbc_status name_columns(const struct survey *survey) {
    const struct rows *rows = survey->rows;
    const struct roles *roles = survey->roles;
    struct schema *schema = survey->schema;
    schema->named = rows->names.count > 0;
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

psbc_status survey_choose_columns(struct survey *survey) {
    const struct rows *rows = survey->rows;
    struct schema *schema = survey->schema;
    schema->features = 0;
    schema->columns = NEW(struct column, rows->width);
    if (!schema->columns) {
        return OUT_OF_MEMORY();
    }
    for (size_t source = 0; source < rows->width; source++) {
        if (survey->roles->uses[source] < USE_CARRIED) {
            TRY(add_column(survey, source));
        }
    }
    if (schema->features == 0) {
        return ROWS_FAIL(rows, "no column is left to learn from%s",
                         rows->width == 1 && rows->kind == ROWS_CSV
                             ? "; the rows have one cell each, so check --delimiter"
                             : "");
    }
    if (schema->features > MAX_FEATURES) {
        return ROWS_FAIL(rows, "the columns make %zu features, and the limit is %d",
                         schema->features, MAX_FEATURES);
    }
    if (rows->texts || schema->column_count < rows->width || !schema_is_raw(schema)) {
        return name_columns(survey);
    }
    free(schema->columns);
    schema->columns = NULL;
    schema->column_count = 0;
    return PSBC_OK;
}
