/* Guesses the decimal mark, from the first cells that have one. */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* The first cell of some kind. */
struct example {
    const char *text;
    size_t line, column;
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

/* A message that chances to be a number says nothing of the others. */
static void take_examples(const struct csv_layout *layout, const struct record *cells, size_t line,
                          struct examples *all) {
    for (size_t column = 0; column < size_min(cells->count, cells->capacity); column++) {
        struct example *example =
            example_of((struct cell){cells->numbers[column], cells->texts[column]}, all);
        if (example && !example->text && !holds_prose(layout, column)) {
            *example = (struct example){cells->texts[column], line, column};
        }
    }
}

static psbc_status resolve_unclear(const struct row_source *rows, struct example unclear,
                                   bool among_whole_numbers, struct dialect *dialect) {
    const bool has_comma = strchr(unclear.text, ',');
    const bool as_in_training =
        rows->request->model && rows->request->model->decimal_comma && dialect->delimiter != ',';
    /* Files with semicolons have decimal commas as a rule, and files with commas do not. */
    if (!as_in_training &&
        (has_comma ? !strchr(",;", dialect->delimiter) : dialect->delimiter == ';')) {
        return FAIL(PSBC_BAD_DATA,
                    "%s, line %zu: the %s in %s may mark decimals or thousands; add "
                    "{decimal='comma'} or {decimal='point'}",
                    rows->name, unclear.line, has_comma ? "comma" : "point",
                    phrase_quoted(unclear.text).text);
    }
    dialect->decimal_mark = (char)(dialect->delimiter == ';' || as_in_training ? ',' : '.');
    /* A program that writes three decimals writes them for whole numbers too. */
    if (has_comma || as_in_training || (among_whole_numbers && dialect->delimiter != ',')) {
        options_notice(rows->request->options,
                       "%s, line %zu: %s is read as %.15g; {decimal} changes that", rows->name,
                       unclear.line, phrase_quoted(unclear.text).text,
                       text_to_number(unclear.text, dialect->decimal_mark));
    }
    return PSBC_OK;
}

static psbc_status decide(const struct row_source *rows, struct examples all,
                          bool among_whole_numbers, struct csv_layout *layout) {
    struct dialect *dialect = &layout->dialect;
    const struct example unclear = all.unclear_comma.text ? all.unclear_comma : all.unclear_point;
    layout->mark_is_open = !all.point.text && !all.comma.text && !unclear.text;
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
    return unclear.text ? resolve_unclear(rows, unclear, among_whole_numbers, dialect) : PSBC_OK;
}

psbc_status guess_decimal_mark(const struct evidence *evidence, const struct csv_sample *sample,
                               size_t body, struct csv_layout *layout) {
    const size_t given = request_value(evidence->rows->request, OPTION_decimal);
    layout->dialect.decimal_mark = "..,"[given];
    if (given || layout->dialect.delimiter == NO_DELIMITER) {
        return PSBC_OK;
    }
    struct examples all = {0};
    for (size_t record = body; record < sample->count; record++) {
        take_examples(layout, &sample->records[record].cells,
                      evidence->first_line + sample->records[record].line, &all);
    }
    bool among_whole_numbers = false;
    for (size_t record = body; all.unclear_point.text && record < sample->count; record++) {
        const struct cell cell = sample_cell(sample, record, all.unclear_point.column);
        among_whole_numbers |= fabs(cell.number) < 1000 && !strchr(cell.text, '.');
    }
    return decide(evidence->rows, all, among_whole_numbers, layout);
}

psbc_status guess_decimal_mark_late(const struct row_source *rows, const struct record *cells,
                                    struct csv_layout *layout) {
    struct examples all = {0};
    take_examples(layout, cells, rows->line, &all);
    return decide(rows, all, true, layout);
}
