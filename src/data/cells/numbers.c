/* strtod is several times too slow for the common case. */
#include "data/cells/numbers.h"

#include "base/memory.h"
#include "base/number.h"

#include <endian.h>
#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_NUMBER_BYTES = 400, EXACT_DIGITS = 19, DOUBLE_POWERS = 23, WIDE_POWERS = 28 };

#define POWERS(s)                                                                                  \
    1e0##s, 1e1##s, 1e2##s, 1e3##s, 1e4##s, 1e5##s, 1e6##s, 1e7##s, 1e8##s, 1e9##s, 1e10##s,       \
        1e11##s, 1e12##s, 1e13##s, 1e14##s, 1e15##s, 1e16##s, 1e17##s, 1e18##s, 1e19##s, 1e20##s,  \
        1e21##s, 1e22##s

/* digits * 10^exponent, where one operation on exact operands settles the rounding (Clinger's fast
 * path, and the same with a 64-bit significand); otherwise NaN. */
static double scale_exactly(uint64_t digits, long exponent) {
    static const double powers[DOUBLE_POWERS] = {POWERS()};
    static const long double wide_powers[WIDE_POWERS] = {POWERS(L), 1e23L, 1e24L,
                                                         1e25L,     1e26L, 1e27L};
    const long size = exponent < 0 ? -exponent : exponent;
    if (digits <= UINT64_C(1) << DBL_MANT_DIG && size < DOUBLE_POWERS) {
        const double exact = (double)(int64_t)digits;
        return exponent < 0 ? exact / powers[size] : exact * powers[size];
    }
    if (LDBL_MANT_DIG < 64 || size >= WIDE_POWERS) {
        return NAN;
    }
    const long double wide = exponent < 0 ? digits / wide_powers[size] : digits * wide_powers[size];
    const double low = (double)(wide * (1 - 2 * LDBL_EPSILON));
    return low == (double)(wide * (1 + 2 * LDBL_EPSILON)) ? low : NAN;
}

__attribute__((cold, noinline)) static double parse_slowly(const char *start, const char *end) {
    char copy[MAX_NUMBER_BYTES];
    const size_t length = (size_t)(end - start);
    if (length >= sizeof copy) {
        return NAN;
    }
    for (size_t i = 0; i < length; i++) {
        copy[i] = (char)(start[i] == ',' ? '.' : start[i]);
    }
    copy[length] = '\0';
    double value = 0;
    return number_parse(copy, &value) ? value : NAN;
}

static const char *scan_digits(const char *at, uint64_t *digits) {
    uint64_t value = *digits;
    for (; is_digit(*at); at++) {
        value = value * 10 + (uint64_t)(*at - '0');
    }
    *digits = value;
    return at;
}

/* Takes digits eight at a time, by adding neighbours within one word, as far as `limit` allows. */
static const char *scan_blocks(const char *at, const char *limit, uint64_t *digits) {
    const uint64_t ones = 0x0101010101010101U;
    for (uint64_t block = 0; limit - at >= (ptrdiff_t)sizeof block; at += sizeof block) {
        memcpy(&block, at, sizeof block);
        block = le64toh(block) ^ '0' * ones;
        if ((block | (block + 6 * ones)) & 0xf0 * ones) {
            break;
        }
        block = (block * 10 + (block >> 8)) & 0x00ff00ff00ff00ffU;
        block = (block * 100 + (block >> 16)) & 0x0000ffff0000ffffU;
        *digits = *digits * 100000000 + (uint32_t)(block * 10000 + (block >> 32));
    }
    return at;
}

static const char *scan_exponent(const char *start, long *exponent) {
    const char *at = start + 1 + (start[1] == '-' || start[1] == '+');
    if (!is_digit(*at)) {
        return start;
    }
    long size = 0;
    for (; is_digit(*at); at++) {
        size = size < 100000 ? size * 10 + (*at - '0') : size;
    }
    *exponent += start[1] == '-' ? -size : size;
    return at;
}

static size_t leading_zeros(const char *at, char decimal_mark) {
    size_t zeros = 0;
    for (; *at == '0' || *at == decimal_mark; at++) {
        zeros += *at == '0';
    }
    return zeros;
}

const char *scan_number_within(const char *text, const char *limit, char decimal_mark,
                               double *value) {
    const char *start = text + (*text == '-') + (*text == '+');
    uint64_t digits = 0;
    const char *at = scan_digits(start, &digits);
    size_t count = (size_t)(at - start);
    long exponent = 0;
    if (*at == decimal_mark) {
        const char *fraction = at + 1;
        at = scan_digits(scan_blocks(fraction, limit, &digits), &digits);
        exponent = fraction - at;
        count += (size_t)(at - fraction);
    }
    if (count == 0) {
        return NULL;
    }
    if (*at == 'e' || *at == 'E') {
        at = scan_exponent(at, &exponent);
    }
    const bool fits =
        count <= EXACT_DIGITS || count <= EXACT_DIGITS + leading_zeros(start, decimal_mark);
    double size = fits ? scale_exactly(digits, exponent) : NAN;
    if (isnan(size)) {
        size = parse_slowly(start, at);
        if (isnan(size)) {
            return NULL;
        }
    }
    /* Signs come at random, so a branch on them would often be mispredicted. */
    *value = size * (1 - 2 * (*text == '-'));
    return at;
}
