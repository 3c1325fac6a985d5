#include "io/csv/record.h"

#include <math.h>
#include <string.h>

static bool is_delimiter(char c, char delimiter) {
    return c == delimiter || (delimiter == ' ' && c == '\t');
}

static size_t padding(const char *at, char delimiter) {
    size_t length = 0;
    while (at[length] == ' ' || (at[length] == '\t' && delimiter != '\t')) {
        length++;
    }
    return length;
}

/* The quote that closes the one at `at`, or NULL. */
static const char *closing_quote(const char *at, const char *end) {
    while ((at = memchr(at + 1, '"', (size_t)(end - at - 1))) && at + 1 < end && at[1] == '"') {
        at++;
    }
    return at;
}

const char *record_end(const char *start, const char *end, char delimiter, bool *stray_quote) {
    const char *newline = memchr(start, '\n', (size_t)(end - start));
    if (!newline || !memchr(start, '"', (size_t)(newline - start))) {
        return newline;
    }
    for (const char *at = start;; at++) {
        at += padding(at, delimiter);
        if (*at == '"') {
            at = closing_quote(at, end);
            if (!at) {
                return NULL;
            }
            if (at++ > newline) {
                const char next = at[delimiter == ' ' ? 0 : padding(at, delimiter)];
                newline = memchr(at, '\n', (size_t)(end - at));
                if (!newline) {
                    return NULL;
                }
                *stray_quote = *stray_quote || (next != '\n' && !is_delimiter(next, delimiter));
            }
        }
        while (at < newline && !is_delimiter(*at, delimiter)) {
            at++;
        }
        if (at == newline) {
            return newline;
        }
    }
}

bool has_loose_quotes(const char *start, const char *end, char delimiter) {
    const char stops[] = {'"', '\n', delimiter, '\0'};
    for (const char *at = start; at < end; at++) {
        at += padding(at, delimiter);
        const bool is_quoted = *at == '"';
        at = is_quoted ? closing_quote(at, end) : at + strcspn(at, stops);
        if (!at) {
            return false;
        }
        at += is_quoted ? 1 + padding(at + 1, delimiter) : 0;
        if (*at != '\n' && *at != delimiter) {
            return true;
        }
    }
    return false;
}

/* Returns the cell's text, and moves `at` past it to the delimiter, which goes in `stop`. */
static const char *take_text(char **at, struct dialect dialect, char *stop,
                             struct margins *margins) {
    const char delimiter = dialect.delimiter;
    char *start = *at;
    char *out = start;
    char *in = start;
    if (*in == '"' && !dialect.literal_quotes) {
        for (in++; *in && (*in != '"' || *++in == '"'); in++) {
            *out++ = *in;
        }
    }
    while (*in && !is_delimiter(*in, delimiter)) {
        *out++ = *in++;
    }
    *stop = *in;
    *at = in;
    return cell_trim_to_margins(start, out, margins);
}

/* " - " or " -   ", where `at` is past the first space. Bars and spaces pad every cell. */
static bool is_accounting_dash(const char *at, char delimiter) {
    if (*at != '-' || at[-1] != ' ' || delimiter == ' ' || delimiter == '|') {
        return false;
    }
    const size_t spaces = strspn(at + 1, " ");
    return (spaces == 1 || spaces == 3) && (!at[1 + spaces] || at[1 + spaces] == delimiter);
}

/* Most records have no padded cell, and pay nothing. */
static void keep_margins(struct record *record, size_t column, struct margins margins) {
    if ((!margins.before && !margins.after) || !record->margins || column >= record->capacity) {
        return;
    }
    if (!record->has_margins) {
        memset(record->margins, 0, record->capacity * sizeof margins);
        record->has_margins = true;
    }
    record->margins[column] = margins;
}

void record_split(char *line, struct dialect dialect, struct record *record) {
    const char delimiter = dialect.delimiter;
    /* Between commas, a decimal comma has to be quoted. */
    const char bare_mark = (char)(delimiter == ',' ? '.' : dialect.decimal_mark);
    const char *limit = line + strlen(line);
    size_t count = 0;
    size_t filled = 0;
    bool has_signs = false;
    char stop = delimiter;
    record->has_margins = false;
    /* Each of the files that were joined may have had a byte-order mark. */
    line += strncmp(line, "\ufeff", strlen("\ufeff")) == 0 ? strlen("\ufeff") : 0;
    for (char *at = line; stop; at++) {
        if (bare_mark == dialect.decimal_mark && count < record->capacity) {
            const size_t run =
                scan_numbers(&at, limit, bare_mark, delimiter, record->capacity - count,
                             record->texts + count, record->numbers + count);
            count += run;
            filled = run > 0 ? count : filled;
        }
        const size_t indent = padding(at, delimiter);
        at += indent;
        if (delimiter == ' ' && !*at) {
            break;
        }
        const char *text = at;
        double number = NAN;
        struct margins margins = {0};
        const char *end = bare_mark == dialect.decimal_mark
                              ? scan_number_within(at, limit, bare_mark, &number)
                              : NULL;
        if (end && (*end == delimiter || !*end)) {
            at += end - text;
            stop = *at;
            *at = '\0';
        } else {
            const bool is_zero = at > line && is_accounting_dash(at, delimiter);
            text = take_text(&at, dialect, &stop, &margins);
            text = is_zero ? accounting_dash : text;
            number = count < record->capacity ? text_to_number(text, dialect.decimal_mark) : NAN;
            has_signs |= !isnan(number);
        }
        margins.before += delimiter == ' ' ? 0 : (uint32_t)indent;
        if (text != accounting_dash) {
            keep_margins(record, count, margins);
        }
        if (count < record->capacity) {
            record->texts[count] = text;
            record->numbers[count] = number;
        }
        count++;
        filled = *text ? count : filled;
    }
    record->count = count;
    record->filled = filled;
    record->has_signs = has_signs;
}

bool record_lacks_numbers(const struct record *record) {
    bool lacks = true;
    for (size_t i = 0; lacks && i < record->count && i < record->capacity; i++) {
        lacks = isnan(record->numbers[i]);
    }
    return lacks;
}
