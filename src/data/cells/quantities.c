#include "data/cells/quantities.h"

#include "base/bytes.h"
#include "base/memory.h"
#include "base/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

static bool skip(const char **at, const char *prefix) {
    const size_t length = **at == *prefix ? strlen(prefix) : 0;
    const bool found = length && strncmp(*at, prefix, length) == 0;
    *at += found ? length : 0;
    return found;
}

static bool skip_space(const char **at) {
    return skip(at, " ") || skip(at, "\u00a0") || skip(at, "\u202f") || skip(at, "\u2009");
}

static bool skip_spaces(const char **at) {
    const char *start = *at;
    while (skip_space(at)) {
    }
    return *at > start;
}

static bool skip_minus(const char **at) {
    return skip(at, "-") || skip(at, "\u2212");
}

/* A sign, with any letters of its country as in US$, or a currency's code or short name. */
static size_t currency_length(const char *text) {
    static const char words[] =
        " USD EUR GBP CHF JPY CNY INR CAD AUD NZD SEK NOK DKK PLN CZK HUF BRL MXN ZAR "
        "RUB KRW SGD HKD kr kr. z\u0142 K\u010d Ft lei Rp Rs ";
    size_t letters = 0;
    while (letters < 2 && text[letters] >= 'A' && text[letters] <= 'Z') {
        letters++;
    }
    if (currency_sign_length(text + letters) > 0) {
        return letters + currency_sign_length(text + letters);
    }
    const size_t length = strcspn(text, " )\xc2\xe2"); /* the last two begin the wide spaces */
    const char *word =
        length >= 2 && length <= 3 ? find_bytes(words, sizeof words, text, length) : NULL;
    return word && word[-1] == ' ' && word[length] == ' ' ? length : 0;
}

static bool take_currency(const char **at, struct quantity *quantity) {
    const size_t length = *quantity->unit || is_digit(**at) ? 0 : currency_length(*at);
    memcpy(quantity->unit, *at, length);
    *at += length;
    return length > 0;
}

/* Passes a separator that three digits follow, or India's pairs of digits and then three. */
static bool skip_grouping(const char **at, char decimal_mark) {
    const char *next = *at;
    if (!skip(&next, decimal_mark == '.' ? "," : ".") && !skip_space(&next) && !skip(&next, "'") &&
        !skip(&next, "\u2019")) {
        return false;
    }
    const char *group = next;
    while (**at == ',' && strspn(group, DIGITS) == 2 && group[2] == ',') {
        group += 3;
    }
    const bool found = strspn(group, DIGITS) == 3;
    *at = found ? next : *at;
    return found;
}

static bool take_digits(const char **at, char decimal_mark, char *plain, size_t capacity) {
    const bool may_group = **at != '0' && is_digit(**at) && strspn(*at, DIGITS) <= 3;
    size_t length = 0;
    for (bool whole = true; length + 1 < capacity;) {
        if (is_digit(**at) || (whole && **at == decimal_mark)) {
            whole = whole && **at != decimal_mark;
            plain[length++] = *(*at)++;
        } else if (!whole || !may_group || !skip_grouping(at, decimal_mark)) {
            break;
        }
    }
    plain[length] = '\0';
    return length > 0;
}

static long take_exponent(const char **at) {
    const char *digits = (**at | ' ') == 'e' ? *at + 1 + ((*at)[1] == '-' || (*at)[1] == '+') : "";
    const size_t count = strspn(digits, DIGITS);
    if (count == 0 || count > 3) {
        return 0;
    }
    const long exponent = strtol(*at + 1, NULL, 10);
    *at = digits + count;
    return exponent;
}

/* The exponent goes back into the text, so that there is only one rounding. */
static bool parse_scaled(char *plain, long exponent, char decimal_mark, double *value) {
    char *end = plain + strlen(plain);
    *end++ = 'e';
    *end++ = exponent < 0 ? '-' : '+';
    for (long place = 1000; place > 0; place /= 10) {
        *end++ = (char)('0' + labs(exponent) / place % 10);
    }
    *end = '\0';
    return scan_number(plain, decimal_mark, value) != NULL;
}

/* Accounting formats write zero as a dash beside the currency. */
static bool is_accounting_zero(const char *at, struct quantity *quantity) {
    (void)take_currency(&at, quantity);
    (void)skip_spaces(&at);
    const bool dash = skip_minus(&at);
    (void)skip_spaces(&at);
    (void)(dash && take_currency(&at, quantity));
    return dash && *quantity->unit && !*at;
}

bool text_to_quantity(const char *text, char decimal_mark, struct quantity *quantity) {
    *quantity = (struct quantity){.is_number = true};
    if (!strpbrk(text, DIGITS)) {
        return is_accounting_zero(text, quantity);
    }
    const char *at = text;
    bool bracketed = skip(&at, "(");
    bool negative = bracketed || skip_minus(&at);
    (void)(negative || skip(&at, "+"));
    if (take_currency(&at, quantity)) {
        (void)skip_spaces(&at);
        bracketed = bracketed || (!negative && skip(&at, "("));
        negative = negative || bracketed || skip_minus(&at);
    }
    char plain[72];
    if (!take_digits(&at, decimal_mark, plain, sizeof plain - sizeof "e+0000")) {
        return false;
    }
    long exponent = take_exponent(&at);
    const bool spaced = skip_spaces(&at);
    if (!*quantity->unit && skip(&at, "%")) {
        quantity->unit[0] = '%';
        exponent -= 2;
    }
    (void)((spaced || currency_sign_length(at)) && take_currency(&at, quantity));
    if (bracketed && !skip(&at, ")")) {
        return false;
    }
    if (*at) {
        if (bracketed || *quantity->unit || (unsigned char)*at < 'A' ||
            strlen(at) >= UNIT_CAPACITY) {
            return false;
        }
        memcpy(quantity->unit, at, strlen(at));
        quantity->is_number = false;
    }
    const bool parsed = parse_scaled(plain, exponent, decimal_mark, &quantity->value);
    quantity->value = negative ? -quantity->value : quantity->value;
    return parsed;
}

double text_to_number(const char *text, char decimal_mark) {
    double value = 0;
    const char *end = scan_number_within(text, text + strlen(text), decimal_mark, &value);
    if (end && !*end) {
        return value;
    }
    const char *at = text;
    const bool negative = skip_minus(&at);
    (void)(negative || skip(&at, "+"));
    if ((*at | ' ') == 'i' && (strcasecmp(at, "inf") == 0 || strcasecmp(at, "infinity") == 0)) {
        return negative ? -INFINITY : INFINITY;
    }
    struct quantity quantity;
    return text_to_quantity(text, decimal_mark, &quantity) && quantity.is_number ? quantity.value
                                                                                 : NAN;
}

static double take_whole(const char **at, size_t most_digits) {
    const size_t count = strspn(*at, DIGITS);
    const double value = count > 0 && count <= most_digits ? (double)strtol(*at, NULL, 10) : NAN;
    *at += count;
    return value;
}

double text_to_fraction(const char *text) {
    const double sign = skip_minus(&text) ? -1 : 1;
    (void)skip_spaces(&text);
    double whole = 0;
    double numerator = take_whole(&text, 9);
    if (skip_spaces(&text)) {
        whole = numerator;
        numerator = take_whole(&text, 3);
    }
    /* A leading zero belongs to a date. */
    const double denominator = skip(&text, "/") && *text != '0' ? take_whole(&text, 3) : NAN;
    return !*text && numerator < denominator ? sign * (whole + numerator / denominator) : NAN;
}
