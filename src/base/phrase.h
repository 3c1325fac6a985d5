/* Short texts that go into messages. They are returned by value and cannot fail. */
#ifndef PSBC_BASE_PHRASE_H
#define PSBC_BASE_PHRASE_H

#include "base/error.h"

struct phrase {
    char text[400];
};

struct phrase phrase(const char *format, ...) PRINTF_LIKE(1);
/* A text of our own that names options, for use as an argument and not as a format. */
struct phrase phrase_spelled(const char *text);
/* 'text', shortened if it is long. */
struct phrase phrase_quoted(const char *text);
/* "1 row", "2 rows", "2 classes". */
struct phrase phrase_count(size_t count, const char *noun);
/* The first few words, with commas between. */
struct phrase phrase_list(const char *const *words, size_t count);

#endif
