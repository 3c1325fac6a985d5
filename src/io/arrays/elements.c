#include "io/arrays/elements.h"

#include "base/utf8.h"

#include <math.h>
#include <string.h>

enum { MAX_TEXT_BYTES = 1 << 20 };

static const bool machine_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

bool element_is_supported(struct element_type type) {
    const size_t size = type.size;
    const bool whole_word = size == 1 || size == 2 || size == 4 || size == 8;
    switch (type.kind) {
    case 'b':
        return size == 1;
    case 'u':
    case 'i':
        return whole_word;
    case 'f':
        return (whole_word && size > 1) || size == sizeof(long double);
    case 'S':
    case 'U':
        return size > 0 && size <= MAX_TEXT_BYTES;
    default:
        return false;
    }
}

uint64_t load_unsigned(const uint8_t *bytes, size_t size, bool big_endian) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    }
    return value;
}

static double half_to_double(uint16_t bits) {
    const int exponent = bits >> 10 & 0x1f;
    const int fraction = bits & 0x3ff;
    double size = exponent ? ldexp(0x400 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 0x1f) {
        size = fraction ? NAN : INFINITY;
    }
    return bits >> 15 ? -size : size;
}

static inline void load_in_order(void *value, const uint8_t *bytes, size_t size, bool swap) {
    if (!swap) {
        memcpy(value, bytes, size);
        return;
    }
    for (size_t i = 0; i < size; i++) {
        ((uint8_t *)value)[i] = bytes[size - 1 - i];
    }
}

#define CONVERT(letter, c_type, expression)                                                        \
    if (type.kind == (letter) && type.size == sizeof(c_type)) {                                    \
        for (size_t i = 0; i < count; i++) {                                                       \
            c_type value;                                                                          \
            load_in_order(&value, bytes + i * sizeof value, sizeof value, swap);                   \
            numbers[i] = (double)(expression);                                                     \
        }                                                                                          \
        return;                                                                                    \
    }

void elements_to_numbers(struct element_type type, const uint8_t *bytes, size_t count,
                         double *numbers) {
    const bool swap = type.big_endian != machine_is_big_endian;
    CONVERT('b', uint8_t, value != 0)
    CONVERT('u', uint8_t, value)
    CONVERT('u', uint16_t, value)
    CONVERT('u', uint32_t, value)
    CONVERT('u', uint64_t, value)
    CONVERT('i', int8_t, value)
    CONVERT('i', int16_t, value)
    CONVERT('i', int32_t, value)
    CONVERT('i', int64_t, value)
    CONVERT('f', uint16_t, half_to_double(value))
    CONVERT('f', float, value)
    CONVERT('f', double, value)
    CONVERT('f', long double, value)
}

bool element_to_text(struct element_type type, const uint8_t *bytes, char *text) {
    if (type.kind == 'S') {
        memcpy(text, bytes, type.size);
        text[type.size] = '\0';
        return utf8_is_valid(text);
    }
    for (size_t at = 0; at < type.size; at += sizeof(uint32_t)) {
        const uint64_t code = load_unsigned(bytes + at, sizeof(uint32_t), type.big_endian);
        const size_t length = utf8_encode((uint32_t)code, text);
        if (length == 0) {
            return false;
        }
        text += length;
    }
    *text = '\0';
    return true;
}
