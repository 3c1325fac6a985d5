/* strtod is several times too slow for the common case. */
#include "data/cells/numbers.h"

#include "base/memory.h"
#include "base/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_NUMBER_BYTES = 400, EXACT_DIGITS = 19, DOUBLE_POWERS = 23, WIDE_POWERS = 28 };

#if defined(__SIZEOF_INT128__)
__extension__ typedef unsigned __int128 wide;

/* The first 64 bits of 5^-k, which lies between 2^-shift and twice that. */
#define FIFTH(five_to_k)                                                                           \
    {                                                                                              \
        (uint64_t)(((wide)1 << (127 - __builtin_clzll(five_to_k))) / (five_to_k)),                 \
            64 - __builtin_clzll(five_to_k)                                                        \
    }
#define FIFTHS_3(first) FIFTH(first), FIFTH((first)*5), FIFTH((first)*25)
#define FIFTHS_9(first) FIFTHS_3(first), FIFTHS_3((first)*125), FIFTHS_3((first)*15625)

/* digits / 10^k for k from 1, as in Eisel and Lemire's method. A product of integers brackets it,
 * and it is NaN unless both ends round alike. */
static inline double divide_long_digits(uint64_t digits, long k) {
    static const struct {
        uint64_t bits;
        int shift;
    } fifths[WIDE_POWERS - 1] = {FIFTHS_9(5ULL), FIFTHS_9(5ULL * 1953125),
                                 FIFTHS_9(5ULL * 1953125 * 1953125)};
    const int zeros = __builtin_clzll(digits);
    const int64_t low = (int64_t)((wide)(digits << zeros) * fifths[k - 1].bits >> 66);
    const long exponent = 3 - zeros - fifths[k - 1].shift - k;
    const uint64_t bits = (uint64_t)(DBL_MAX_EXP - 1 + exponent) << (DBL_MANT_DIG - 1);
    double unit = 0;
    memcpy(&unit, &bits, sizeof unit);
    return (double)low == (double)(low + 2) ? (double)low * unit : NAN;
}
#else
#define divide_long_digits(digits, k) NAN
#endif

/* digits * 10^exponent, where a few operations settle the rounding; otherwise NaN. One on exact
 * operands always does (Clinger's fast path). */
static inline double scale_exactly(uint64_t digits, long exponent) {
    static const double powers[DOUBLE_POWERS] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const long size = exponent < 0 ? -exponent : exponent;
    /* Numbers of 16 and 17 digits come mixed, so both take this way, and the branch is foreseen. */
    if (digits >= UINT64_C(1) << 46 && exponent < 0 && size < WIDE_POWERS) {
        return divide_long_digits(digits, size);
    }
    if (digits <= UINT64_C(1) << DBL_MANT_DIG && size < DOUBLE_POWERS) {
        const double exact = (double)(int64_t)digits;
        return exponent < 0 ? exact / powers[size] : exact * powers[size];
    }
    return exponent == 0 ? (double)digits : NAN;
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

/* The number that a word of eight digits spells, by adding neighbours. */
static inline uint64_t value_of_block(uint64_t block) {
    block = (block * 10 + (block >> 8)) & 0x00ff00ff00ff00ffU;
    block = (block * 100 + (block >> 16)) & 0x0000ffff0000ffffU;
    return (uint32_t)(block * 10000 + (block >> 32));
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first digit is the lowest byte");

/* Takes digits a word at a time, wherever a word can be read before `limit`. */
static inline const char *scan_blocks(const char *at, const char *limit, uint64_t *digits) {
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
    const uint64_t ones = 0x0101010101010101U;
    for (uint64_t block = 0; limit - at >= (ptrdiff_t)sizeof block; at += sizeof block) {
        memcpy(&block, at, sizeof block);
        block ^= '0' * ones;
        const uint64_t others = (block | (block + 6 * ones)) & 0xf0 * ones;
        if (others) {
            const unsigned count = (unsigned)__builtin_ctzll(others) / 8;
            *digits = *digits * powers[count] + value_of_block(block << 8 << (56 - 8 * count));
            return at + count;
        }
        *digits = *digits * 100000000 + value_of_block(block);
    }
    return scan_digits(at, digits);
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

__attribute__((always_inline)) static inline const char *
scan_within(const char *text, const char *limit, char decimal_mark, double *value) {
    const char *start = text + (*text == '-') + (*text == '+');
    uint64_t digits = 0;
    const char *at = scan_digits(start, &digits);
    size_t count = (size_t)(at - start);
    long exponent = 0;
    if (*at == decimal_mark) {
        const char *fraction = at + 1;
        at = scan_blocks(fraction, limit, &digits);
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
    static const double signs[] = {1, -1};
    *value = size * signs[*text == '-'];
    return at;
}

const char *scan_number_within(const char *text, const char *limit, char decimal_mark,
                               double *value) {
    return scan_within(text, limit, decimal_mark, value);
}

size_t scan_numbers(char **at, const char *limit, char decimal_mark, char delimiter, size_t most,
                    const char **texts, double *values) {
    char *text = *at;
    size_t count = 0;
    for (; count < most; count++) {
        const char *end = scan_within(text, limit, decimal_mark, &values[count]);
        if (!end || *end != delimiter) {
            break;
        }
        texts[count] = text;
        text += end - text;
        *text++ = '\0';
    }
    *at = text;
    return count;
}
