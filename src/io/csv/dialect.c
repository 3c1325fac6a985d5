/* Guesses the delimiter and the decimal mark. */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { JUDGED_RECORDS = 60, JUDGED_CELLS = 50 };

/* In the order of the option's choices, which is also the order that settles a tie. */
static const char delimiters[] = "\t;|, ";

static bool is_number(struct cell cell) {
    return !isnan(cell.number) || !isnan(text_to_number(cell.text, ','));
}

/* From 0 to 1: high for a number, and low for a cell that seems to hold other delimiters. */
static double cell_quality(struct cell cell, bool has_quotes) {
    if (is_number(cell) && !strchr(cell.text, ' ')) {
        return 1;
    }
    if (strpbrk(cell.text, has_quotes ? "\"\t" : ",;|\t")) {
        return 0;
    }
    return strchr(cell.text, ' ') ? 0.5 : 0.75;
}

/* A delimiter is good if it gives every record as many cells, and those cells look whole. */
static double score(const struct evidence *evidence, const struct csv_sample *sample,
                    char delimiter) {
    double quality = 0;
    size_t numbers = 0;
    size_t cells = 0;
    size_t regular = 0;
    for (size_t record = 0; record < sample->count; record++) {
        if (sample->records[record].cells.count != sample->width) {
            continue;
        }
        regular++;
        for (size_t column = 0; column < size_min(sample->width, JUDGED_CELLS); column++, cells++) {
            const struct cell cell = sample_cell(sample, record, column);
            quality += cell_quality(cell, sample->records[record].has_quotes);
            numbers += is_number(cell);
        }
    }
    /* Spaces in a list of labels are part of the labels. */
    if (sample->width < 2 || (evidence->holds_labels && delimiter == ' ' && numbers < cells)) {
        return 0;
    }
    const double prior = strchr("\t;", delimiter) ? 0.25 : (delimiter == ' ' ? 0 : 0.15);
    return (double)regular / (double)sample->count * (0.5 + prior + quality / (double)cells);
}

/* Whether the first line names the model's only column, so that nothing separates cells. */
static bool is_single_column(const struct evidence *evidence) {
    const struct schema *model = evidence->rows->request->model;
    if (!model || model->column_count != 1 || evidence->start == evidence->end) {
        return false;
    }
    const size_t length = strlen(model->columns[0].name);
    return strncmp(evidence->start, model->columns[0].name, length) == 0 &&
           evidence->start[length] == '\n';
}

psbc_status guess_delimiter(const struct evidence *evidence, char *delimiter) {
    const size_t given = request_value(evidence->rows->request, OPTION_delimiter);
    *delimiter = (char)(given ? delimiters[given - 1] : ',');
    if (!given && is_single_column(evidence)) {
        *delimiter = '\t';
        return PSBC_OK;
    }
    double best = 0;
    for (const char *candidate = delimiters; *candidate && !given; candidate++) {
        if (!memchr(evidence->start, *candidate, (size_t)(evidence->end - evidence->start))) {
            continue;
        }
        struct csv_sample sample;
        const psbc_status status =
            sample_take(evidence->start, evidence->end, (struct dialect){*candidate, '.'},
                        JUDGED_RECORDS, &sample);
        const double value = status == PSBC_OK ? score(evidence, &sample, *candidate) : 0;
        sample_clear(&sample);
        TRY(status);
        if (value > best) {
            best = value;
            *delimiter = *candidate;
        }
    }
    return PSBC_OK;
}

/* The first cell of some kind. */
struct example {
    const char *text;
    size_t line;
};

struct examples {
    struct example point, comma;                 /* a number only under that mark */
    struct example unclear_point, unclear_comma; /* 1.234 and 1,234 */
};

static struct example *example_of(struct cell cell, struct examples *all) {
    const double with_comma =
        strpbrk(cell.text, ".,") ? text_to_number(cell.text, ',') : cell.number;
    if (isnan(cell.number) != isnan(with_comma)) {
        return isnan(with_comma) ? &all->point : &all->comma;
    }
    if (isnan(with_comma) || with_comma == cell.number) {
        return NULL;
    }
    return strchr(cell.text, ',') ? &all->unclear_comma : &all->unclear_point;
}

static struct examples gather_examples(const struct evidence *evidence,
                                       const struct csv_sample *sample, size_t body) {
    struct examples all = {0};
    for (size_t record = body; record < sample->count; record++) {
        const struct record *cells = &sample->records[record].cells;
        for (size_t column = 0; column < size_min(cells->count, cells->capacity); column++) {
            struct example *example = example_of(sample_cell(sample, record, column), &all);
            if (example && !example->text) {
                *example = (struct example){cells->texts[column],
                                            evidence->first_line + sample->records[record].line};
            }
        }
    }
    return all;
}

static psbc_status resolve_unclear(const struct row_source *rows, struct example unclear,
                                   struct dialect *dialect) {
    const bool has_comma = strchr(unclear.text, ',');
    /* Files with semicolons have decimal commas as a rule, and files with commas do not. */
    if (has_comma ? !strchr(",;", dialect->delimiter) : dialect->delimiter == ';') {
        return FAIL(PSBC_BAD_DATA,
                    "%s, line %zu: the %s in %s may mark decimals or thousands; add "
                    "{decimal='comma'} or {decimal='point'}",
                    rows->name, unclear.line, has_comma ? "comma" : "point",
                    phrase_quoted(unclear.text).text);
    }
    dialect->decimal_mark = (char)(dialect->delimiter == ';' ? ',' : '.');
    if (has_comma) {
        options_notice(rows->request->options,
                       "%s, line %zu: %s is read as %.15g; {decimal} changes that", rows->name,
                       unclear.line, phrase_quoted(unclear.text).text,
                       text_to_number(unclear.text, dialect->decimal_mark));
    }
    return PSBC_OK;
}

psbc_status guess_decimal_mark(const struct evidence *evidence, const struct csv_sample *sample,
                               size_t body, struct dialect *dialect) {
    const struct row_source *rows = evidence->rows;
    const size_t given = request_value(rows->request, OPTION_decimal);
    dialect->decimal_mark = "..,"[given];
    if (given) {
        return PSBC_OK;
    }
    const struct examples all = gather_examples(evidence, sample, body);
    if (all.point.text && all.comma.text && dialect->delimiter != ',') {
        return ROWS_FAIL(rows,
                         "line %zu has a decimal point (%s) and line %zu a decimal comma (%s); "
                         "add {decimal='point'} or {decimal='comma'}",
                         all.point.line, phrase_quoted(all.point.text).text, all.comma.line,
                         phrase_quoted(all.comma.text).text);
    }
    if (all.point.text || all.comma.text) {
        dialect->decimal_mark = (char)(all.point.text ? '.' : ',');
        return PSBC_OK;
    }
    const struct example unclear = all.unclear_comma.text ? all.unclear_comma : all.unclear_point;
    return unclear.text ? resolve_unclear(rows, unclear, dialect) : PSBC_OK;
}
