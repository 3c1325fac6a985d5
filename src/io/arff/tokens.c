#include "io/arff/tokens.h"

#include <string.h>

#define BLANKS " \t\x1a"

static char unescaped(char letter) {
    return (char)(letter == 'n' ? '\n' : letter == 't' ? '\t' : letter == 'r' ? '\r' : letter);
}

static struct token take_quoted(struct tokens *tokens) {
    const char quote = *tokens->at;
    char *text = tokens->at;
    char *out = text;
    char *in = text + 1;
    for (; *in && *in != quote; in++) {
        const bool escaped = *in == '\\' && in[1];
        in += escaped;
        *out++ = (char)(escaped ? unescaped(*in) : *in);
    }
    const bool closed = *in == quote;
    tokens->at = in + closed;
    *out = '\0';
    return (struct token){closed ? TOKEN_VALUE : TOKEN_UNCLOSED_QUOTE, text, true};
}

struct token next_arff_token(struct tokens *tokens) {
    char first = tokens->held;
    tokens->held = '\0';
    if (!first || strchr(BLANKS, first)) {
        tokens->at += strspn(tokens->at, BLANKS);
        first = *tokens->at;
        tokens->at += first && strchr(",{}", first);
    }
    if (!first || first == '%') {
        tokens->at += strlen(tokens->at);
        return (struct token){.kind = TOKEN_END};
    }
    if (strchr(",{}", first)) {
        return (struct token){.kind = first == ','   ? TOKEN_COMMA
                                      : first == '{' ? TOKEN_OPEN
                                                     : TOKEN_CLOSE};
    }
    if (first == '\'' || first == '"') {
        return take_quoted(tokens);
    }
    char *text = tokens->at;
    char *end = text + strcspn(text, BLANKS ",{}%");
    tokens->held = *end;
    tokens->at = end + (*end != '\0');
    *end = '\0';
    return (struct token){TOKEN_VALUE, text, false};
}

struct token next_arff_item(struct tokens *tokens) {
    struct token token = next_arff_token(tokens);
    while (token.kind == TOKEN_COMMA) {
        token = next_arff_token(tokens);
    }
    return token;
}
