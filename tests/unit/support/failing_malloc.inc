/* Gives a test program its own malloc, of which any one call can be made to fail. It is not in the
 * support library, since every program would then get it. */
#include "psbc.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

static long countdown; /* the allocation that brings this to 0 fails */
static long live;

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define __SANITIZE_ADDRESS__ 1
#endif
#endif

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
enum { OWN_MALLOC = 1 };

void *__libc_memalign(size_t alignment, size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *pointer, size_t size);
void __libc_free(void *pointer);

static bool grant(bool is_new) {
    if (countdown > 0 && --countdown == 0) {
        errno = ENOMEM;
        return false;
    }
    live += is_new;
    return true;
}

PSBC_API void *realloc(void *ptr, size_t size) {
    return grant(!ptr) ? __libc_realloc(ptr, size) : NULL;
}

PSBC_API void *malloc(size_t size) {
    return grant(true) ? __libc_realloc(NULL, size) : NULL;
}

PSBC_API void *calloc(size_t nmemb, size_t size) {
    return grant(true) ? __libc_calloc(nmemb, size) : NULL;
}

PSBC_API int posix_memalign(void **memptr, size_t alignment, size_t size) {
    *memptr = grant(true) ? __libc_memalign(alignment, size) : NULL;
    return *memptr ? 0 : ENOMEM;
}

PSBC_API void free(void *ptr) {
    live -= ptr != NULL;
    __libc_free(ptr);
}
#else
enum { OWN_MALLOC = 0 };
#endif
