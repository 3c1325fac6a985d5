/* Checking and writing UTF-8. */
#ifndef PSBC_BASE_UTF8_H
#define PSBC_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX_BYTES = 4 };

/* The length of the longest start of text[size] that is whole, valid characters. */
size_t utf8_valid_prefix(const char *text, size_t size);
size_t ascii_prefix(const char *text, size_t size);
bool utf8_is_valid(const char *text);
/* Returns the bytes written, or 0 if `code` is not a character. */
size_t utf8_encode(uint32_t code, char *text);
/* Returns the bytes of the text's first character. A byte that starts none is read as U+FFFD. */
size_t utf8_decode(const char *text, int32_t *code);
/* How many bytes of `text` fit in `limit` without cutting a character. */
size_t utf8_fit(const char *text, size_t limit);

#endif
