#include "base/number.h"

#include "base/platform/platform.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

/* Switches this thread alone. glibc returns a static object for "C", so nothing is allocated. */
static locale_t enter_c_locale(void) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : (locale_t)0;
}

static void leave_c_locale(locale_t previous) {
    if (previous) {
        freelocale(uselocale(previous));
    }
}

bool number_parse(const char *text, double *value) {
    const locale_t previous = enter_c_locale();
    char *end = NULL;
    *value = strtod(text, &end);
    leave_c_locale(previous);
    return end != text && *end == '\0';
}

void number_format(double value, char text[NUMBER_CAPACITY]) {
    const locale_t previous = enter_c_locale();
    for (int digits = 15; digits <= 17; digits++) {
        (void)snprintf(text, NUMBER_CAPACITY, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    leave_c_locale(previous);
}

void format_in_c_locale(char *text, size_t capacity, const char *format, va_list arguments) {
    const locale_t previous = enter_c_locale();
    (void)vsnprintf(text, capacity, format, arguments);
    leave_c_locale(previous);
}
