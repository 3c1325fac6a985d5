/* The portable set: the compiler maps four-float vectors to whatever the baseline has. */
#define SET scalar
#define LANES 4
#define REGISTERS 16
#include "kernels/sets/vector.h"

VECTOR_OP vec_fma(vec a, vec b, vec c) {
    return a * b + c;
}

VECTOR_OP vec_min(vec a, vec b) {
    return vec_select(a < b, a, b);
}

VECTOR_OP vec_max(vec a, vec b) {
    return vec_select(a > b, a, b);
}

VECTOR_OP vec_load_bytes(const uint8_t *at) {
    return __builtin_convertvector((mask){at[0], at[1], at[2], at[3]}, vec);
}

VECTOR_OP vec_divide(vec a, vec b) {
    return a / b;
}

VECTOR_OP vec_sqrt(vec a) {
    for (size_t lane = 0; lane < LANES; lane++) {
        a[lane] = __builtin_sqrtf(a[lane]);
    }
    return a;
}

INLINE float vec_sum(vec a) {
    return (a[0] + a[2]) + (a[1] + a[3]);
}

#include "kernels/sets/set.inc"
