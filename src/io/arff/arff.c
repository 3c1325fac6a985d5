/* The rows of Weka's ARFF, dense or sparse, which is also how OpenML ships tables. */
#include "base/memory.h"
#include "io/arff/attributes.h"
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

static psbc_status set_cell(struct arff *arff, size_t column, struct token token) {
    struct row_source *rows = &arff->rows;
    const struct attribute *attribute = &arff->attributes.items[column];
    const char *text =
        cell_trim_to_margins(token.text, token.text + strlen(token.text), &rows->margins[column]);
    rows->has_margins = true;
    const bool missing =
        strcmp(text, "?") == 0 && !(token.quoted && dictionary_has(&attribute->values, text));
    rows->texts[column] = missing ? NULL : text;
    rows->numbers[column] = missing ? NAN : text_to_number(text, '.');
    if (!missing && attribute->values.count > 0 && !dictionary_has(&attribute->values, text)) {
        return ROW_FAIL(rows, "%s is not among the values that the header declares for %s",
                        phrase_quoted(text).text, rows_column(rows, column).text);
    }
    return PSBC_OK;
}

/* Leaves `token` at what follows the values. Weka lets a comma repeat, or end the line. */
static psbc_status take_dense(struct arff *arff, struct tokens *tokens, struct token *token) {
    const struct row_source *rows = &arff->rows;
    size_t count = 0;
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
static psbc_status take_sparse(struct arff *arff, struct tokens *tokens, struct token *token) {
    struct row_source *rows = &arff->rows;
    for (size_t column = 0; column < rows->width; column++) {
        const struct dictionary *values = &arff->attributes.items[column].values;
        const bool is_number = rows->types[column].content == HOLDS_NUMBERS;
        rows->texts[column] = values->count ? values->words[0] : NULL;
        rows->margins[column] = (struct margins){0};
        rows->numbers[column] = values->count ? text_to_number(values->words[0], '.')
                                : is_number   ? 0
                                              : NAN;
    }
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

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct arff *arff = (struct arff *)rows;
    struct tokens tokens = {0};
    struct token token = {0};
    do {
        rows->line = arff->text->line;
        TRY(text_take_line(arff->text, &tokens.at));
        *found = tokens.at != NULL;
        token = *found ? next_arff_item(&tokens) : token;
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
    TRY(attributes_read(text, *rows, &arff->attributes));
    arff->header_lines = text->line - 1;
    arff->rows.types = arff->attributes.types;
    return rows_set_width(*rows, arff->attributes.count, true);
}

const struct format arff_format = {"arff", AS_TEXT, .may_hold_labels = true, recognises, open_rows};
