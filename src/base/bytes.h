/* Searches in bytes that need not end in a zero. Both return NULL if there is no match. */
#ifndef PSBC_BASE_BYTES_H
#define PSBC_BASE_BYTES_H

#include <string.h>

static inline const char *find_bytes(const void *bytes, size_t size, const char *wanted,
                                     size_t length) {
    const char *end = (const char *)bytes + size;
    for (const char *at = bytes; (at = memchr(at, *wanted, (size_t)(end - at))); at++) {
        if ((size_t)(end - at) >= length && memcmp(at, wanted, length) == 0) {
            return at;
        }
    }
    return NULL;
}

static inline char *find_last_byte(const char *start, const char *end, char wanted) {
    while (end > start) {
        if (*--end == wanted) {
            return (char *)end;
        }
    }
    return NULL;
}

#endif
