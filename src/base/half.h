/* 16-bit floats: IEEE's half precision, and bfloat16. */
#ifndef PSBC_BASE_HALF_H
#define PSBC_BASE_HALF_H

#include <math.h>
#include <stdint.h>
#include <string.h>

static inline float float_of_bits(uint32_t bits) {
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline float float_of_bfloat(uint16_t bits) {
    return float_of_bits((uint32_t)bits << 16);
}

static inline float float_of_half(uint16_t bits) {
    const uint32_t size = bits & 0x7FFFU;
    const float value = size < 0x400    ? (float)size * 0x1p-24F
                        : size < 0x7C00 ? float_of_bits((size << 13) + (112U << 23))
                                        : INFINITY;
    return bits >> 15 ? -value : value;
}

/* The nearest one, with ties to even; infinite if the value is too large or NaN. */
static inline uint16_t half_of(float value) {
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const uint32_t size = bits & 0x7FFFFFFFU;
    uint32_t half = 0x7C00;
    if (size < 113U << 23) {
        /* In the sum, the last bit is worth the least subnormal half. */
        const float sum = float_of_bits(size) + 0.5F;
        memcpy(&half, &sum, sizeof half);
        half &= 0x7FF;
    } else if (size < 143U << 23) {
        half = (size - (112U << 23) + 0xFFF + (size >> 13 & 1)) >> 13;
    }
    return (uint16_t)(half | (bits >> 16 & 0x8000));
}

#endif
