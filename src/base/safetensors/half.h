/* 16-bit floats: IEEE's half precision, and bfloat16. */
#ifndef PSBC_BASE_SAFETENSORS_HALF_H
#define PSBC_BASE_SAFETENSORS_HALF_H

#include <math.h>
#include <stdint.h>
#include <string.h>

static inline float float_of_bits(uint32_t bits) {
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint32_t bits_of_float(float value) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float float_of_bfloat(uint16_t bits) {
    return float_of_bits((uint32_t)bits << 16);
}

#define LARGEST_HALF 65504.0F

/* These three have no branches, so that loops over them become vector code. */

static inline float float_of_half(uint16_t bits) {
    const uint32_t size = bits & 0x7FFFU;
    const uint32_t is_tiny = -(uint32_t)(size < 0x400);
    const uint32_t is_infinite = -(uint32_t)(size >= 0x7C00);
    const uint32_t normal = ((size << 13) + (112U << 23)) | (is_infinite & 0xFFU << 23);
    return float_of_bits((is_tiny & bits_of_float((float)(int32_t)size * 0x1p-24F)) |
                         (~is_tiny & normal) | (uint32_t)(bits >> 15) << 31);
}

/* The nearest half, with ties to even, for a value within LARGEST_HALF. In the sum, the last bit is
 * worth that of the half. */
static inline float rounded_to_half(float value) {
    const int32_t exponent = (int32_t)(bits_of_float(value) & 0xFFU << 23) + (13 << 23);
    const float large = float_of_bits((uint32_t)(exponent > 126 << 23 ? exponent : 126 << 23));
    return copysignf(fabsf(value) + large - large, value);
}

/* For a value that is a half already. */
static inline uint16_t half_of(float value) {
    const uint32_t size = bits_of_float(fabsf(value));
    const uint32_t is_tiny = -(uint32_t)(size < 113U << 23);
    return (uint16_t)((is_tiny & bits_of_float(fabsf(value) + 0.5F) & 0x3FF) |
                      (~is_tiny & (size - (112U << 23)) >> 13) | bits_of_float(value) >> 31 << 15);
}

#endif
