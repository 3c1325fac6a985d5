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

/* Of a date's pattern, only the order of day and month is needed to read it. */
static enum date_order order_in(struct token pattern) {
    const char *first = pattern.kind == TOKEN_VALUE ? strpbrk(pattern.text, "yMd") : NULL;
    return !first || *first == 'y' ? DATES_UNSTATED
           : *first == 'd'         ? DATES_DAY_FIRST
                                   : DATES_MONTH_FIRST;
}

static psbc_status read_attribute(struct row_source *rows, struct tokens *tokens,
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
    const bool is_date = is_word(declared, "date");
    if (is_date || is_word(declared, "string")) {
        type->content = HOLDS_TEXT;
        const struct token pattern = is_date ? next_arff_token(tokens) : (struct token){0};
        type->date_order = order_in(pattern);
        if (pattern.kind == TOKEN_VALUE && pattern.text[0] == 'y' &&
            strspn(pattern.text, "y") < 4) {
            return ROW_FAIL(rows,
                            "dates that start with a year of two digits are not read; write four");
        }
        return PSBC_OK;
    }
    if (is_word(declared, "numeric") || is_word(declared, "real") || is_word(declared, "integer")) {
        return PSBC_OK;
    }
    return ROW_FAIL(
        rows, "%s has the ARFF type %s; psbc reads numeric, string, date and nominal attributes",
        rows_column(rows, attributes->count - 1).text,
        phrase_quoted(declared.text ? declared.text : "").text);
}

psbc_status attributes_read(struct text *text, struct row_source *rows,
                            struct attributes *attributes) {
    for (;;) {
        struct tokens tokens = {0};
        rows->line = text->line;
        TRY(text_take_line(text, &tokens.at));
        if (!tokens.at) {
            return ROWS_FAIL(rows, "the ARFF header has no line @data");
        }
        const struct token keyword = next_arff_token(&tokens);
        if (is_word(keyword, "@data")) {
            return PSBC_OK;
        }
        if (is_word(keyword, "@attribute")) {
            TRY(read_attribute(rows, &tokens, attributes));
        } else if (keyword.kind != TOKEN_END && !is_word(keyword, "@relation")) {
            return ROW_FAIL(rows,
                            "a line of an ARFF header starts with @relation, @attribute or @data");
        }
    }
}

void attributes_clear(struct attributes *attributes) {
    for (size_t i = 0; i < attributes->count; i++) {
        dictionary_clear(&attributes->items[i].values);
    }
    free(attributes->items);
    free(attributes->types);
}
