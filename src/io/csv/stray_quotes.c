#include "io/csv/stray_quotes.h"

#include <string.h>

struct line_shape {
    size_t cells;
    uint64_t numbers, words; /* a bit for each of the first columns that has one */
};

/* With its quotes taken as letters. */
static struct line_shape line_shape_of(const char *at, const char *end, struct dialect dialect) {
    const char stops[] = {dialect.delimiter, '\n', (char)(dialect.delimiter == ' ' ? '\t' : '\0'),
                          '\0'};
    struct line_shape shape = {0};
    for (; at <= end; at++) {
        at += strspn(at, " ");
        const size_t length = strcspn(at, stops);
        double number = 0;
        const uint64_t bit = length > 0 && shape.cells < 64 ? UINT64_C(1) << shape.cells : 0;
        const char *number_end = scan_number(at, dialect.decimal_mark, &number);
        *(number_end == at + length ? &shape.numbers : &shape.words) |= bit;
        shape.cells += length > 0 || dialect.delimiter != ' ';
        at += length;
    }
    return shape;
}

enum quoted_lines judge_quoted_lines(const char *start, const char *end, struct dialect dialect,
                                     size_t width) {
    uint64_t numbers = 0;
    uint64_t words = 0;
    size_t lines = 0;
    for (const char *at = start; at <= end; at = strchr(at, '\n') + 1) {
        if (*at == '\n') {
            continue;
        }
        const struct line_shape shape = line_shape_of(at, strchr(at, '\n'), dialect);
        if (shape.cells != width) {
            return ONE_CELL;
        }
        numbers |= shape.numbers;
        words |= shape.words;
        lines++;
    }
    return lines >= 2 && (numbers & ~words) ? ROWS : lines >= 3 ? PERHAPS_ROWS : ONE_CELL;
}

bool opens_with_letter_quote(const char *start, const char *stop, const char *end, bool stray_quote,
                             struct dialect dialect, size_t width) {
    enum { JUDGED_LINES = 16 };
    const char *newline = memchr(start, '\n', (size_t)(end - start));
    if (newline == stop || (stop && !stray_quote && !dialect.loose_quotes)) {
        return false;
    }
    if (dialect.delimiter != '\t') {
        return dialect.delimiter == NO_DELIMITER;
    }
    width = width ? width : line_shape_of(start, newline, dialect).cells;
    bool are_rows = width > 1;
    const char *at = start;
    for (size_t line = 0; are_rows && line < JUDGED_LINES && newline && (!stop || at <= stop);
         line++) {
        are_rows = at == newline || line_shape_of(at, newline, dialect).cells == width;
        at = newline + 1;
        newline = memchr(at, '\n', (size_t)(end - at));
    }
    return are_rows;
}
