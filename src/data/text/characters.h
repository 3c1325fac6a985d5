/* A text as the characters that n-grams are made of: without case, and in Unicode's compatible
 * composed form (NFKC). Any blank or control character becomes a space. */
#ifndef PSBC_DATA_TEXT_CHARACTERS_H
#define PSBC_DATA_TEXT_CHARACTERS_H

#include "psbc.h"

#include <stdbool.h>

/* All zero is empty. It keeps its room from one text to the next; the caller frees `codes`. */
struct characters {
    int32_t *codes; /* [count], of which the first and the last are added spaces */
    size_t count, capacity;
};

psbc_status characters_read(struct characters *self, const char *text, size_t size);

enum character_class {
    IS_SPACE,
    IS_PUNCTUATION,
    IS_DIGIT,
    IS_LETTER,
    IS_WORD /* by itself: an emoji, or a letter of a script that puts no spaces between words */
};

enum character_class class_of_character(int32_t code);

#endif
