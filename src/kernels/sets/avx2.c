#include "kernels/kernels.h"

#if defined(__x86_64__)
#define SET avx2
#define LANES 8
#define REGISTERS 16
#include "kernels/sets/vector.h"

#include <immintrin.h>

VECTOR_OP vec_fma(vec a, vec b, vec c) {
    return _mm256_fmadd_ps(a, b, c);
}

VECTOR_OP vec_min(vec a, vec b) {
    return _mm256_min_ps(a, b);
}

VECTOR_OP vec_max(vec a, vec b) {
    return _mm256_max_ps(a, b);
}

VECTOR_OP vec_load_bytes(const uint8_t *at) {
    return _mm256_cvtepi32_ps(_mm256_cvtepu8_epi32(_mm_loadu_si64(at)));
}

VECTOR_OP vec_divide(vec a, vec b) {
    return a / b;
}

VECTOR_OP vec_sqrt(vec a) {
    return _mm256_sqrt_ps(a);
}

INLINE float vec_sum(vec a) {
    __m128 sum = _mm256_castps256_ps128(a) + _mm256_extractf128_ps(a, 1);
    sum += _mm_movehl_ps(sum, sum);
    return sum[0] + sum[1];
}

#include "kernels/sets/set.inc"
#endif
