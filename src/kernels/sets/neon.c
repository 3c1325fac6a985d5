#include "kernels/kernels.h"

#if defined(__aarch64__)
#define SET neon
#define LANES 4
#define REGISTERS 32
#include "kernels/sets/vector.h"

#include <arm_neon.h>

VECTOR_OP vec_fma(vec a, vec b, vec c) {
    return vfmaq_f32(c, a, b);
}

VECTOR_OP vec_min(vec a, vec b) {
    return vminnmq_f32(a, b);
}

VECTOR_OP vec_max(vec a, vec b) {
    return vmaxnmq_f32(a, b);
}

VECTOR_OP vec_load_bytes(const uint8_t *at) {
    uint32_t four = 0;
    memcpy(&four, at, sizeof four);
    return vcvtq_f32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four)))));
}

VECTOR_OP vec_divide(vec a, vec b) {
    return a / b;
}

VECTOR_OP vec_sqrt(vec a) {
    return vsqrtq_f32(a);
}

INLINE float vec_sum(vec a) {
    return vaddvq_f32(a);
}

#include "kernels/sets/set.inc"
#endif
