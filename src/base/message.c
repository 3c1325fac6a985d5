#include "base/message.h"

#include "base/memory.h"
#include "base/number.h"
#include "psbc.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum { FORMAT_CAPACITY = 1024 };

static atomic_bool as_keywords;

void psbc_set_spelling(psbc_spelling spelling) {
    as_keywords = spelling == PSBC_SPELL_KEYWORDS;
}

/* Where scikit-learn has its own word for an option, or Python no such file. */
static const char *keyword_for(const char *name) {
    static const char *const renamed[][2] = {
        {"seed", "random_state"}, {"threads", "n_jobs"}, {"basis_file", "basis"}};
    for (size_t i = 0; i < COUNT_OF(renamed); i++) {
        if (strcmp(name, renamed[i][0]) == 0) {
            return renamed[i][1];
        }
    }
    return name;
}

struct option_name spell_option(const char *name) {
    struct option_name spelled;
    if (as_keywords) {
        (void)snprintf(spelled.text, sizeof spelled.text, "`%s`", keyword_for(name));
        return spelled;
    }
    (void)snprintf(spelled.text, sizeof spelled.text, "--%s", name);
    for (char *at = strchr(spelled.text, '_'); at; at = strchr(at, '_')) {
        *at = '-';
    }
    return spelled;
}

/* `value` is what follows the '=', up to `end`. Returns as snprintf does. */
static int spell_with_value(char *text, size_t capacity, const char *name, const char *value,
                            const char *end) {
    if (as_keywords) {
        return snprintf(text, capacity, "%s=%.*s", keyword_for(name), (int)(end - value), value);
    }
    const int wrapped = *value == '[' || *value == '\'';
    return snprintf(text, capacity, "%s %.*s", spell_option(name).text,
                    (int)(end - value) - 2 * wrapped, value + wrapped);
}

bool spell_options(const char *format, char *spelled, size_t capacity) {
    size_t size = 0;
    for (; *format && size + 1 < capacity; format++) {
        const size_t length =
            *format == '{' ? strspn(format + 1, "abcdefghijklmnopqrstuvwxyz_") : 0;
        const char *end = length ? strchr(format, '}') : NULL;
        if (!end) {
            spelled[size++] = *format;
            continue;
        }
        char name[32];
        (void)snprintf(name, sizeof name, "%.*s", (int)length, format + 1);
        const size_t room = capacity - size;
        size +=
            (size_t)(format + 1 + length == end
                         ? snprintf(spelled + size, room, "%s", spell_option(name).text)
                         : spell_with_value(spelled + size, room, name, format + length + 2, end));
        format = end;
    }
    spelled[size_min(size, capacity - 1)] = '\0';
    return size + 1 < capacity;
}

void format_message(char *text, size_t capacity, const char *format, va_list arguments) {
    char spelled[FORMAT_CAPACITY];
    const bool names_options =
        strchr(format, '{') && spell_options(format, spelled, sizeof spelled);
    format_in_c_locale(text, capacity, names_options ? spelled : format, arguments);
    char *kept = text;
    for (const unsigned char *at = (unsigned char *)text; *at; at++) {
        const bool is_wide_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        *kept++ = (char)(*at < ' ' || *at == 0x7f || is_wide_control ? '?' : *at);
        at += is_wide_control;
    }
    *kept = '\0';
}
