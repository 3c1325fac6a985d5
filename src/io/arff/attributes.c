#include "io/arff/attributes.h"

#include "base/memory.h"
#include "io/arff/tokens.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_word(struct token token, const char *word) {
    return token.kind == TOKEN_VALUE && strcasecmp(token.text, word) == 0;
}

static psbc_status add_attribute(const struct row_source *rows, struct attributes *attributes) {
    const size_t count = attributes->count;
    TRY(request_check_size(rows->request, rows->name, 1, count + 1, sizeof(struct attribute)));
    TRY(GROW(attributes->items, count));
    TRY(GROW(attributes->types, count));
    attributes->items[count] = (struct attribute){0};
    attributes->types[attributes->count++] = (struct column_type){0};
    return PSBC_OK;
}

/* Only an unquoted ? is missing in ARFF, so a declared NA is a value. */
static psbc_status read_values(struct row_source *rows, struct tokens *tokens,
                               struct dictionary *values) {
    struct token token = next_arff_item(tokens);
    for (; token.kind == TOKEN_VALUE; token = next_arff_item(tokens)) {
        const char *value = cell_trim(token.text, token.text + strlen(token.text));
        TRY(dictionary_add(values, value, NULL));
        if (*value && cell_is_blank((struct cell){NAN, value}, NULL)) {
            TRY(dictionary_add(&rows->real_words, value, NULL));
        }
    }
    if (token.kind != TOKEN_CLOSE || values->count == 0) {
        return ROW_FAIL(rows, "the attribute's values are not a list between braces");
    }
    return PSBC_OK;
}

/* The model keeps the order of day and month, for later files that have no pattern. */
static psbc_status read_pattern(struct row_source *rows, struct token token,
                                struct column_type *type) {
    const char *pattern = token.kind == TOKEN_END ? "yyyy-MM-dd'T'HH:mm:ss" : token.text;
    if (token.kind == TOKEN_UNCLOSED_QUOTE || !pattern || !is_date_pattern(pattern)) {
        return ROW_FAIL(rows,
                        "%s is not a pattern of dates as Java writes them, such as dd/MM/yyyy",
                        phrase_quoted(pattern ? pattern : "").text);
    }
    const char *first = strpbrk(pattern, "yYMd");
    type->date_order = first && *first == 'd'   ? DATES_DAY_FIRST
                       : first && *first == 'M' ? DATES_MONTH_FIRST
                                                : DATES_UNSTATED;
    type->date_pattern = strdup(pattern);
    return type->date_pattern ? PSBC_OK : OUT_OF_MEMORY();
}

static bool is_numeric(struct token type) {
    return is_word(type, "numeric") || is_word(type, "real") || is_word(type, "integer");
}

/* Reads the attributes of a relational one, up to its @end. */
static psbc_status read_inner(struct text *text, struct row_source *rows,
                              struct attribute *attribute) {
    for (;;) {
        struct tokens tokens = {0};
        rows->line = text->line;
        TRY(text_take_line(text, &tokens.at));
        if (!tokens.at) {
            return ROWS_FAIL(rows, "the relational attribute has no line @end");
        }
        const struct token keyword = next_arff_token(&tokens);
        if (is_word(keyword, "@end") && attribute->inner_count > 0) {
            return PSBC_OK;
        }
        if (keyword.kind == TOKEN_END) {
            continue;
        }
        const struct token name = next_arff_token(&tokens);
        if (!is_word(keyword, "@attribute") || name.kind != TOKEN_VALUE ||
            !is_numeric(next_arff_token(&tokens))) {
            return ROW_FAIL(rows, "a relational attribute is read as a series, so it needs numeric "
                                  "attributes and then @end");
        }
        attribute->inner_count++;
        attribute->inner_numbered += *name.text && is_digit(name.text[strlen(name.text) - 1]);
    }
}

static psbc_status read_attribute(struct text *text, struct row_source *rows, struct tokens *tokens,
                                  struct attributes *attributes) {
    const struct token name = next_arff_token(tokens);
    if (name.kind != TOKEN_VALUE) {
        return ROW_FAIL(rows, "the attribute has no name, or a quote that is never closed");
    }
    TRY(add_attribute(rows, attributes));
    TRY(rows_add_name(rows, cell_trim(name.text, name.text + strlen(name.text))));
    struct attribute *attribute = &attributes->items[attributes->count - 1];
    struct column_type *type = &attributes->types[attributes->count - 1];
    const struct token declared = next_arff_token(tokens);
    if (declared.kind == TOKEN_OPEN) {
        type->content = HOLDS_CATEGORIES;
        return read_values(rows, tokens, &attribute->values);
    }
    if (is_numeric(declared)) {
        return PSBC_OK;
    }
    type->content = HOLDS_TEXT;
    if (is_word(declared, "string")) {
        return PSBC_OK;
    }
    if (is_word(declared, "date")) {
        return read_pattern(rows, next_arff_token(tokens), type);
    }
    if (is_word(declared, "relational")) {
        return read_inner(text, rows, attribute);
    }
    return ROW_FAIL(rows,
                    "%s has the ARFF type %s; psbc reads numeric, string, date, nominal and "
                    "relational attributes",
                    rows_column(rows, attributes->count - 1).text,
                    phrase_quoted(declared.text ? declared.text : "").text);
}

psbc_status attributes_read(struct text *text, char *line, struct row_source *rows,
                            struct attributes *attributes) {
    for (;;) {
        struct tokens tokens = {line, 0};
        if (!tokens.at) {
            return ROWS_FAIL(rows, "the ARFF header has no line @data");
        }
        const struct token keyword = next_arff_token(&tokens);
        if (is_word(keyword, "@data")) {
            return PSBC_OK;
        }
        if (is_word(keyword, "@attribute")) {
            TRY(read_attribute(text, rows, &tokens, attributes));
        } else if (keyword.kind != TOKEN_END && !is_word(keyword, "@relation")) {
            return ROW_FAIL(rows,
                            "a line of an ARFF header starts with @relation, @attribute or @data");
        }
        rows->line = text->line;
        TRY(text_take_line(text, &line));
    }
}

bool attributes_equal(const struct attributes *a, const struct attributes *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++) {
        const char *ours = a->types[i].date_pattern;
        const char *theirs = b->types[i].date_pattern;
        same = dictionary_equal(&a->items[i].values, &b->items[i].values) &&
               a->items[i].inner_count == b->items[i].inner_count &&
               strcmp(ours ? ours : "", theirs ? theirs : "") == 0;
    }
    return same;
}

void attributes_clear(struct attributes *attributes) {
    for (size_t i = 0; i < attributes->count; i++) {
        dictionary_clear(&attributes->items[i].values);
        free(attributes->types[i].date_pattern);
    }
    free(attributes->items);
    free(attributes->types);
}
