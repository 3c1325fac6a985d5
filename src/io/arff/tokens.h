/* Cuts a line of ARFF into values and marks, where it stands. */
#ifndef PSBC_IO_ARFF_TOKENS_H
#define PSBC_IO_ARFF_TOKENS_H

#include <stdbool.h>

struct tokens {
    char *at;
    char held; /* the mark that a value's NUL has overwritten, or 0 */
};

struct token {
    enum {
        TOKEN_END,
        TOKEN_VALUE,
        TOKEN_COMMA,
        TOKEN_OPEN,
        TOKEN_CLOSE,
        TOKEN_UNCLOSED_QUOTE
    } kind;
    char *text; /* of a value, without its quotes and escapes */
    bool quoted;
};

/* Blanks separate values as commas do, but are no tokens. A % ends the line. */
struct token next_arff_token(struct tokens *tokens);
/* The same, passing over commas. */
struct token next_arff_item(struct tokens *tokens);

#endif
