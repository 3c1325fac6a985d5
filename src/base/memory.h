/* Allocation with overflow checks. Everything is released with free(). */
#ifndef PSBC_BASE_MEMORY_H
#define PSBC_BASE_MEMORY_H

#include "base/error.h"

/* Zeroed and aligned to a cache line; NULL on failure, never for a count of 0. */
void *memory_zeroed(size_t count, size_t size);
void *memory_copy(const void *source, size_t count, size_t size);
/* Makes room for one more item after `count`, in an array that only this has allocated. `items` is
 * the address of its pointer. */
psbc_status memory_grow(void *items, size_t count, size_t size);
/* Asks for huge pages under a large block from malloc, so that fewer reads miss the TLB. */
void memory_expect_random_reads(void *block);

#define NEW(type, count) ((type *)memory_zeroed(count, sizeof(type)))
#define GROW(items, count) memory_grow((void *)&(items), count, sizeof *(items))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Hands out parts of one allocation. Run the same takes twice: before arena_commit() they only
 * measure, and return NULL. */
struct arena {
    char *base;
    size_t used;
};

void *arena_take(struct arena *arena, size_t count, size_t size);
/* Allocates what was measured and rewinds. Returns the allocation, or NULL. */
void *arena_commit(struct arena *arena);

/* Does all that for take(subject, &arena), and sets `memory` to the allocation. It returns from the
 * caller if memory ran out. */
#define TRY_TAKE(memory, take, subject)                                                            \
    do {                                                                                           \
        struct arena try_arena = {0};                                                              \
        take(subject, &try_arena);                                                                 \
        (memory) = arena_commit(&try_arena);                                                       \
        if (!(memory)) {                                                                           \
            return OUT_OF_MEMORY();                                                                \
        }                                                                                          \
        take(subject, &try_arena);                                                                 \
    } while (0)

#define TAKE(arena, type, count) ((type *)arena_take(arena, count, sizeof(type)))

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t size_clamp(size_t value, size_t low, size_t high) {
    return size_min(size_max(value, low), high);
}

static inline size_t divide_up(size_t value, size_t divisor) {
    return (value + divisor - 1) / divisor;
}

static inline size_t round_up(size_t value, size_t multiple) {
    return divide_up(value, multiple) * multiple;
}

/* Both stick at SIZE_MAX, which no allocation satisfies. */
size_t size_product(size_t a, size_t b);
size_t size_sum(size_t a, size_t b);

#endif
