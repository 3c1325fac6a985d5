#include "data/cells/durations.h"

#include "data/cells/numbers.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

/* Digits with an optional fraction. `*at` becomes NULL if there are none. */
static double take_number(const char **at) {
    double value = NAN;
    const char *end = *at && is_digit(**at) ? scan_number(*at, '.', &value) : NULL;
    *at = end && end == *at + strspn(*at, "0123456789.") ? end : NULL;
    return value;
}

static double take_sixtieths(const char **at) {
    const bool two_digits = *at && **at == ':' && strspn(*at + 1, "0123456789") == 2;
    *at = two_digits ? *at + 1 : NULL;
    const double value = take_number(at);
    return value < 60 ? value : NAN;
}

static double clock_seconds(const char *at) {
    const char *start = at;
    const double first = take_number(&at);
    const double second = take_sixtieths(&at);
    if (!at || first != floor(first)) {
        return NAN;
    }
    if (!*at && strchr(start, '.')) {
        return first * MINUTE + second;
    }
    const double rest = second * MINUTE + (*at == ':' ? take_sixtieths(&at) : 0);
    if (!at || !*at) {
        return at ? first * HOUR + rest : NAN;
    }
    at += *at == ' ';
    const bool afternoon = strcasecmp(at, "pm") == 0;
    return first <= 12 && (afternoon || strcasecmp(at, "am") == 0)
               ? (fmod(first, 12) + 12 * afternoon) * HOUR + rest
               : NAN;
}

/* What follows the P. Years and months have no fixed length, and are not taken. */
static double iso_seconds(const char *at) {
    static const char letters[] = "DTHMS";
    static const double lengths[] = {DAY, 0, HOUR, MINUTE, 1};
    double seconds = NAN;
    for (size_t i = 0; letters[i] && *at; i++) {
        const char *end = at;
        const double value = take_number(&end);
        if (letters[i] == 'T' && *at++ != 'T') {
            return NAN;
        }
        if (letters[i] != 'T' && end && *end == letters[i]) {
            seconds = (isnan(seconds) ? 0 : seconds) + value * lengths[i];
            at = end + 1;
        }
    }
    return *at ? NAN : seconds;
}

double text_to_duration(const char *text) {
    const double sign = *text == '-' ? -1 : 1;
    text += *text == '-';
    if (*text == 'P') {
        return sign * iso_seconds(text + 1);
    }
    const char *at = text;
    const double days = take_number(&at);
    if (!at || strncmp(at, " day", strlen(" day")) != 0) {
        return at ? sign * clock_seconds(text) : NAN;
    }
    at += strlen(" day");
    at += *at == 's';
    /* The sign is the days' alone. */
    return sign * days * DAY + (*at ? clock_seconds(at + strspn(at, ", +")) : 0);
}
