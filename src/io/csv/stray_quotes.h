/* Tells a quoted cell with line breaks from rows that lie between two stray quotes. */
#ifndef PSBC_IO_CSV_STRAY_QUOTES_H
#define PSBC_IO_CSV_STRAY_QUOTES_H

#include "io/csv/record.h"

enum quoted_lines {
    ONE_CELL,
    PERHAPS_ROWS, /* three lines or more, each with a row's number of cells */
    ROWS          /* each also has its numbers in the same columns */
};

/* Judges the lines of one record, from `start` to its last '\n' at `end`. */
enum quoted_lines judge_quoted_lines(const char *start, const char *end, struct dialect dialect,
                                     size_t width);

/* Between tabs, and on lines of their own, messages are often written with no quoting at all, and
 * one may start with a quote. Tells whether the record at `start` is such a line, given what
 * record_end() found: its `stop` or NULL, and a `stray_quote`. The text ends at `end`. A `width` of
 * 0 stands for the line's own. */
bool opens_with_letter_quote(const char *start, const char *stop, const char *end, bool stray_quote,
                             struct dialect dialect, size_t width);

#endif
