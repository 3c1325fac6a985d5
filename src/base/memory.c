#include "base/memory.h"

#include "base/platform/platform.h"
#include "base/resources.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    CACHE_LINE = 64,
    ALWAYS_FITS = 1 << 26,
    WORTH_HUGE_PAGES = 1 << 23,
    WORTH_ZEROING_LAZILY = 1 << 25
};

size_t size_product(size_t a, size_t b) {
    size_t product = 0;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

size_t size_sum(size_t a, size_t b) {
    return a > SIZE_MAX - b ? SIZE_MAX : a + b;
}

void *memory_zeroed(size_t count, size_t size) {
    const size_t bytes = size_max(size_product(count, size), 1);
    void *memory = NULL;
    /* The kernel would grant more than it has, and kill the process on first touch. */
    if ((bytes > ALWAYS_FITS && bytes > memory_limit()) ||
        posix_memalign(&memory, CACHE_LINE, bytes) != 0) {
        return NULL;
    }
    if (bytes < WORTH_ZEROING_LAZILY) {
        return memset(memory, 0, bytes);
    }
    /* Every thread has room for the longest row, and most never use it all. */
    platform_zero_lazily(memory, bytes);
    return memory;
}

void *memory_copy(const void *source, size_t count, size_t size) {
    void *copy = memory_zeroed(count, size);
    return copy && count ? memcpy(copy, source, count * size) : copy;
}

/* The capacity is the next power of two, so nobody has to keep it. */
psbc_status memory_grow(void *items, size_t count, size_t size) {
    void *block = NULL;
    memcpy((void *)&block, items, sizeof block);
    block =
        count & (count - 1) ? block : realloc(block, size_product(size_max(2 * count, 1), size));
    if (!block) {
        return OUT_OF_MEMORY();
    }
    memcpy(items, (void *)&block, sizeof block);
    return PSBC_OK;
}

void memory_expect_random_reads(void *block) {
    platform_prefer_huge_pages(block, WORTH_HUGE_PAGES);
}

void *arena_take(struct arena *arena, size_t count, size_t size) {
    void *part = arena->base ? arena->base + arena->used : NULL;
    const size_t padded = size_sum(size_product(count, size), CACHE_LINE - 1);
    arena->used = size_sum(arena->used, padded - padded % CACHE_LINE);
    return part;
}

void *arena_commit(struct arena *arena) {
    arena->base = memory_zeroed(arena->used, 1);
    arena->used = 0;
    return arena->base;
}

void psbc_free(void *text_or_bytes) {
    free(text_or_bytes);
}
