/* The rows of Weka's ARFF, dense or sparse, which is also how OpenML ships tables. */
#include "base/memory.h"
#include "data/row.h"
#include "io/arff/arff_series.h"
#include "io/arff/tokens.h"
#include "io/stream/input.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct arff {
    struct row_source rows;
    struct text *text;
    struct attributes attributes;
    size_t header_lines;
    size_t *given, given_count; /* the columns that the latest row has, if it is sparse */
    bool is_reset;              /* every other column has the value that a sparse row omits */
    bool was_joined;
};

/* The first line that is no comment declares a relation. */
static bool recognises(const struct input *input) {
    for (const char *line = input->text->start; line < input->sample_end;
         line = strchr(line, '\n') + 1) {
        line += strspn(line, " \t");
        if (*line != '%' && *line != '\n') {
            return strncasecmp(line, "@relation", strlen("@relation")) == 0 &&
                   strchr(" \t\n", line[strlen("@relation")]);
        }
    }
    return false;
}

static psbc_status unexpected(const struct row_source *rows, struct token token,
                              const char *wanted) {
    return token.kind == TOKEN_UNCLOSED_QUOTE
               ? ROW_FAIL(rows, "a value opens with a quote that is never closed")
               : ROW_FAIL(rows, "the ARFF row %s", wanted);
}

static psbc_status check_cell(const struct arff *arff, size_t column, struct cell cell) {
    const struct row_source *rows = &arff->rows;
    const struct dictionary *values = &arff->attributes.items[column].values;
    const char *pattern = rows->types[column].date_pattern;
    if (values->count > 0 && !dictionary_has(values, cell.text)) {
        return ROW_FAIL(rows, "%s is not among the values that the header declares for %s",
                        phrase_quoted(cell.text).text, rows_column(rows, column).text);
    }
    const bool fits = pattern
                          ? !isnan(text_to_date_as(pattern, cell.text, 0).seconds[DATES_UNSTATED])
                          : rows->types[column].content != HOLDS_NUMBERS || !isnan(cell.number) ||
                                !isnan(text_to_truth(cell.text));
    const struct schema *model = rows->request->model;
    if (fits || cell_is_blank(cell, NULL) || marks_missing_number(cell.text, NULL) ||
        request_text(rows->request, OPTION_missing) || (model && cell_is_missing(cell, model))) {
        return PSBC_OK;
    }
    return ROW_FAIL(
        rows, "%s in %s is not %s, as the header declares; correct it, or use {missing=[%s]}",
        phrase_quoted(cell.text).text, rows_column(rows, column).text,
        pattern ? phrase("a date of the form %s", phrase_quoted(pattern).text).text : "a number",
        phrase_quoted(cell.text).text);
}

static psbc_status set_cell(struct arff *arff, size_t column, struct token token) {
    struct row_source *rows = &arff->rows;
    const char *text =
        cell_trim_to_margins(token.text, token.text + strlen(token.text), &rows->margins[column]);
    rows->has_margins = true;
    const bool missing =
        strcmp(text, "?") == 0 &&
        !(token.quoted && dictionary_has(&arff->attributes.items[column].values, text));
    /* A date that is all digits is still no number. */
    const bool is_date = rows->types[column].date_pattern && !rows->request->model;
    rows->texts[column] = missing ? NULL : text;
    rows->numbers[column] = missing || is_date ? NAN : text_to_number(text, '.');
    return missing ? PSBC_OK : check_cell(arff, column, rows_cell(rows, column));
}

/* Leaves `token` at what follows the values. Weka lets a comma repeat, or end the line. */
static psbc_status take_dense(struct arff *arff, struct tokens *tokens, struct token *token) {
    const struct row_source *rows = &arff->rows;
    size_t count = 0;
    arff->is_reset = false;
    for (; token->kind == TOKEN_VALUE; *token = next_arff_item(tokens), count++) {
        TRY(count < rows->width ? set_cell(arff, count, *token) : PSBC_OK);
    }
    return count == rows->width ? PSBC_OK
                                : unexpected(rows, *token,
                                             phrase("has %s, but the header declares %zu",
                                                    phrase_count(count, "value").text, rows->width)
                                                 .text);
}

/* An absent value is 0, or a nominal attribute's first. */
static void omit_cell(struct arff *arff, size_t column) {
    struct row_source *rows = &arff->rows;
    const struct dictionary *values = &arff->attributes.items[column].values;
    const bool is_number = rows->types[column].content == HOLDS_NUMBERS;
    rows->texts[column] = values->count ? values->words[0] : NULL;
    rows->margins[column] = (struct margins){0};
    rows->numbers[column] = values->count ? text_to_number(values->words[0], '.')
                            : is_number   ? 0
                                          : NAN;
}

static psbc_status take_sparse(struct arff *arff, struct tokens *tokens, struct token *token) {
    struct row_source *rows = &arff->rows;
    for (size_t i = 0; i < (arff->is_reset ? arff->given_count : rows->width); i++) {
        omit_cell(arff, arff->is_reset ? arff->given[i] : i);
    }
    arff->is_reset = true;
    arff->given_count = 0;
    size_t next = 0;
    for (*token = next_arff_item(tokens); token->kind == TOKEN_VALUE;
         *token = next_arff_item(tokens)) {
        char *end = NULL;
        const size_t column = is_digit(*token->text) ? strtoull(token->text, &end, 10) : NOWHERE;
        *token = next_arff_token(tokens);
        if (!end || *end || column < next || column >= rows->width || token->kind != TOKEN_VALUE) {
            return unexpected(rows, *token,
                              phrase("needs pairs of an index and a value, with indices that rise "
                                     "from 0 to at most %zu",
                                     rows->width - 1)
                                  .text);
        }
        arff->given[arff->given_count++] = column;
        TRY(set_cell(arff, column, *token));
        next = column + 1;
    }
    TRY(token->kind == TOKEN_CLOSE ? PSBC_OK : unexpected(rows, *token, "lacks its closing brace"));
    *token = next_arff_item(tokens);
    return PSBC_OK;
}

/* A row may end with its weight in braces. */
static psbc_status take_weight(struct row_source *rows, struct tokens *tokens, struct token token) {
    rows->weight = 1;
    if (token.kind == TOKEN_OPEN) {
        token = next_arff_token(tokens);
        const double weight = token.kind == TOKEN_VALUE ? text_to_number(token.text, '.') : NAN;
        if (!(weight >= 0 && weight <= FLT_MAX) || next_arff_token(tokens).kind != TOKEN_CLOSE) {
            return unexpected(rows, token, "has a weight that is not a finite number from 0 up");
        }
        rows->weight = (float)weight;
        token = next_arff_item(tokens);
    }
    return token.kind == TOKEN_END ? PSBC_OK : unexpected(rows, token, "goes on past its values");
}

/* Passes the header of a file that was joined on, from its second line. */
static psbc_status pass_header(struct arff *arff) {
    const struct row_source *rows = &arff->rows;
    struct row_source other = {rows->methods, rows->request, rows->traits, .name = rows->name};
    struct attributes attributes = {0};
    const psbc_status status = attributes_read(arff->text, (char[]){""}, &other, &attributes);
    const bool same = dictionary_equal(&other.names, &rows->names) &&
                      attributes_equal(&attributes, &arff->attributes);
    attributes_clear(&attributes);
    dictionary_clear(&other.names);
    dictionary_clear(&other.real_words);
    TRY(status);
    if (!same) {
        return ROW_FAIL(rows, "a second header starts here, with other attributes than the first");
    }
    if (!arff->was_joined) {
        rows_notice_header_again(rows);
    }
    arff->was_joined = true;
    return PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct arff *arff = (struct arff *)rows;
    struct tokens tokens = {0};
    struct token token = {0};
    do {
        rows->line = arff->text->line;
        TRY(text_take_line(arff->text, &tokens.at));
        *found = tokens.at != NULL;
        if (*found) {
            tokens.at = cell_trim(tokens.at, tokens.at + strlen(tokens.at));
            token = next_arff_item(&tokens);
        }
        if (token.kind == TOKEN_VALUE && !token.quoted &&
            strcasecmp(token.text, "@relation") == 0) {
            TRY(pass_header(arff));
            token.kind = TOKEN_END;
        }
    } while (*found && token.kind == TOKEN_END);
    rows->done = source_done(arff->text->source);
    if (!*found) {
        return PSBC_OK;
    }
    TRY(token.kind == TOKEN_OPEN ? take_sparse(arff, &tokens, &token)
                                 : take_dense(arff, &tokens, &token));
    return take_weight(rows, &tokens, token);
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct arff *arff = (struct arff *)rows;
    TRY(text_rewind(arff->text));
    return text_skip_lines(arff->text, arff->header_lines);
}

static void release(struct row_source *rows) {
    struct arff *arff = (struct arff *)rows;
    text_free(arff->text);
    attributes_clear(&arff->attributes);
    free(arff->given);
}

/* Whether the two values are what a column of numbers would read as 0 and 1. */
static bool is_switch(const struct dictionary *values) {
    bool found = values->count == 2;
    for (size_t i = 0; found && i < 2; i++) {
        found = strcmp(values->words[i], i ? "1" : "0") == 0 ||
                text_to_truth(values->words[i]) == (double)i;
    }
    return found;
}

/* Judges by the first rows whether to keep them sparse. A category takes an entry even where it is
 * omitted, so switches, as Weka declares for the presence of words, then become numbers. A
 * single one is the class. */
static psbc_status judge_sparseness(struct arff *arff) {
    struct row_source *rows = &arff->rows;
    const struct schema *model = rows->request->model;
    if (rows->width <= MOST_ALWAYS_DENSE || request_text(rows->request, OPTION_shape) ||
        (model && model->shape.type != DATA_TABLE)) {
        return PSBC_OK;
    }
    size_t categorical = 0;
    size_t switches = 0;
    for (size_t i = 0; i < rows->width; i++) {
        if (rows->types[i].content != HOLDS_NUMBERS) {
            ++*(is_switch(&arff->attributes.items[i].values) ? &switches : &categorical);
        }
    }
    const char *end = NULL;
    TRY(text_sample(arff->text, &end));
    size_t cells = 0;
    size_t entries = 0;
    for (const char *at = arff->text->start; at < end; at = strchr(at, '\n') + 1) {
        at += strspn(at, " \t");
        cells += strchr("%\n", *at) ? 0 : rows->width;
        entries += strchr("%\n", *at) ? 0 : *at == '{' ? categorical + 1 : rows->width;
        for (const bool is_sparse = *at == '{'; is_sparse && *at != '\n'; at++) {
            entries += *at == ',';
        }
    }
    rows->mostly_zeros = entries < cells / SPARSE_FROM_ONE_IN;
    for (size_t i = 0; rows->mostly_zeros && switches > 1 && i < rows->width; i++) {
        if (is_switch(&arff->attributes.items[i].values)) {
            arff->attributes.types[i].content = HOLDS_NUMBERS;
        }
    }
    return PSBC_OK;
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    struct text *text = input->text;
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct arff *arff = NEW(struct arff, 1);
    if (!arff) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &arff->rows;
    **rows = (struct row_source){&methods,
                                 text->request,
                                 ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_TYPED_OUT,
                                 .name = source_name(text->source),
                                 .format = {"ARFF"},
                                 .has_row_weights = true};
    arff->text = text;
    TRY(attributes_read(text, (char[]){""}, *rows, &arff->attributes));
    arff->header_lines = text->line - 1;
    arff->rows.types = arff->attributes.types;
    TRY(rows_set_width(*rows, arff->attributes.count, true));
    arff->given = NEW(size_t, arff->attributes.count);
    TRY(arff->given ? judge_sparseness(arff) : OUT_OF_MEMORY());
    return input->holds_labels ? PSBC_OK : arff_find_series(&arff->attributes, rows);
}

const struct format arff_format = {"arff", AS_TEXT, .may_hold_labels = true, recognises, open_rows};
