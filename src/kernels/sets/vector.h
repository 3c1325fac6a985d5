/* The vector type and the operations that need no intrinsics. The including file defines LANES,
 * and adds vec_fma, vec_min and vec_max (which give b if a is NaN), vec_load_bytes,
 * vec_divide, vec_sqrt and vec_sum. */
#ifndef PSBC_KERNELS_SETS_VECTOR_H
#define PSBC_KERNELS_SETS_VECTOR_H

#include "base/memory.h"
#include "kernels/kernels.h"

#include <string.h>

typedef float vec __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t mask __attribute__((vector_size(LANES * sizeof(float))));
typedef vec unaligned_vec __attribute__((aligned(sizeof(float))));

/* Loop bounds passed as constants to an INLINE function unroll, and its arrays stay in registers.
 */
#define INLINE static inline __attribute__((always_inline))
#define VECTOR_OP INLINE vec
#if defined(__SANITIZE_ADDRESS__)
#define UNROLL /* instrumented, the unrolled loops take minutes to compile */
#define UNROLL_TWICE
#else
#define UNROLL_TWICE _Pragma("GCC unroll 2")
#define UNROLL _Pragma("GCC unroll 16")
#endif

/* Hides where a pointer came from. Otherwise the compiler keeps one of its own for every vector
 * that a loop touches, and updating them all can cost a fifth of the time. */
#define FORGET(pointer) __asm__ volatile("" : "+r"(pointer))

/* Pins vectors to registers at this point. Otherwise GCC loads one again for each use, does a
 * broadcast's arithmetic on the scalar, or picks an order of work that needs copies. */
#if defined(__x86_64__)
#define PIN(a) __asm__("" : "+v"(a))
#define PIN_BOTH(a, b) __asm__("" : "+v"(a), "+v"(b))
#else
#define PIN(a) (void)(a)
#define PIN_BOTH(a, b) (void)(a)
#endif

VECTOR_OP vec_set(float value) {
    return value - (vec){0};
}

VECTOR_OP vec_load(const float *at) {
    return *(const unaligned_vec *)at;
}

VECTOR_OP vec_broadcast(const float *at) {
    vec value = vec_set(*at);
    PIN(value);
    return value;
}

INLINE void vec_store(float *at, vec value) {
    *(unaligned_vec *)at = value;
}

INLINE void vec_add_to(float *at, vec value) {
    vec_store(at, vec_load(at) + value);
}

VECTOR_OP vec_select(mask condition, vec yes, vec no) {
    return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}

VECTOR_OP vec_abs(vec a) {
    return (vec)((mask)a & INT32_MAX);
}

/* Lanes n, n + 1, ... of two vectors, in turn. */
#define ZIP_2(n) (n), (n) + LANES, (n) + 1, (n) + 1 + LANES
#define ZIP_4(n) ZIP_2(n), ZIP_2((n) + 2)
#if LANES == 16
#define ZIP(n) ZIP_4(n), ZIP_4((n) + 4)
#elif LANES == 8
#define ZIP(n) ZIP_4(n)
#else
#define ZIP(n) ZIP_2(n)
#endif

#if defined(__clang__)
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif

/* log2(LANES) perfect shuffles transpose a square. */
INLINE void vec_transpose(vec square[LANES]) {
    UNROLL for (int round = 0; round < __builtin_ctz(LANES); round++) {
        vec zipped[LANES];
        UNROLL for (size_t i = 0; i < LANES / 2; i++) {
            zipped[2 * i] = SHUFFLE(square[i], square[i + LANES / 2], ZIP(0));
            zipped[2 * i + 1] = SHUFFLE(square[i], square[i + LANES / 2], ZIP(LANES / 2));
        }
        UNROLL for (size_t i = 0; i < LANES; i++) {
            square[i] = zipped[i];
        }
    }
}

#endif
