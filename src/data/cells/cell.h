/* One value of a table, and what its text can mean. */
#ifndef PSBC_DATA_CELLS_CELL_H
#define PSBC_DATA_CELLS_CELL_H

#include "base/number.h"
#include "data/schema.h"

struct cell {
    double number;    /* NaN unless the cell is a number */
    const char *text; /* trimmed UTF-8, or NULL where the source holds numbers */
};

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Ends the text from `start` to `end` with a NUL, and returns it without the blanks around it. */
char *cell_trim(char *start, char *end);

/* Reads the plain number that `text` starts with, correctly rounded. Returns its end, or NULL.
 * It is quicker if it may read ahead as far as `limit`. */
const char *scan_number_within(const char *text, const char *limit, char decimal_mark,
                               double *value);

static inline const char *scan_number(const char *text, char decimal_mark, double *value) {
    return scan_number_within(text, text, decimal_mark, value);
}
/* NaN unless `text` is a number, which may have grouped thousands, a currency or a percent sign. */
double text_to_number(const char *text, char decimal_mark);
/* Reads 39.1 mm, and returns the unit; NULL unless `text` is a number and then a short word. */
const char *text_to_quantity(const char *text, bool decimal_comma, double *value);
/* 1 for true and 0 for false, in any case; otherwise NaN. */
double text_to_truth(const char *text);

/* Seconds since 1970 under each enum date_order; NaN where the text is no date in that order, and
 * under DATES_UNSTATED where the order matters. */
struct date {
    double seconds[DATE_ORDERS];
};
struct date text_to_date(const char *text);

/* The cell as a label or a category: 1, +1 and 1.0 are all "1". It may point into `buffer`. */
const char *cell_name(struct cell cell, char buffer[NUMBER_CAPACITY]);
/* The cell as it was written. */
const char *cell_text(struct cell cell, char buffer[NUMBER_CAPACITY]);
/* Empty, NaN, or one of the usual words for a missing value that is not among `exceptions`, which
 * may be NULL. */
bool cell_is_blank(struct cell cell, const struct dictionary *exceptions);
/* Blank, or one of the schema's own markers. */
bool cell_is_missing(struct cell cell, const struct schema *schema);

/* Sorts by value if all the names are numbers, and by code point otherwise. */
void names_sort(const char **names, size_t count);

#endif
