/* One value of a table, and what its text can mean. */
#ifndef PSBC_DATA_CELLS_CELL_H
#define PSBC_DATA_CELLS_CELL_H

#include "base/number.h"
#include "data/cells/dates.h"
#include "data/cells/quantities.h"

struct cell {
    double number;    /* NaN unless the cell is a number */
    const char *text; /* trimmed UTF-8, or NULL where the source holds numbers */
};

/* Ends the text from `start` to `end` with a NUL, and returns it without the blanks around it. */
char *cell_trim(char *start, char *end);

/* The bytes of blanks that still lie around a trimmed text. Its NUL stands in place of `cut`. */
struct margins {
    uint32_t before, after;
    char cut;
};

char *cell_trim_to_margins(char *start, char *end, struct margins *margins);

/* 1 for true and 0 for false, in any case; otherwise NaN. */
double text_to_truth(const char *text);

/* Empty, NaN, or one of the usual words for a missing value that is not among `exceptions`, which
 * may be NULL. */
bool cell_is_blank(struct cell cell, const struct dictionary *exceptions);
/* Blank, or one of the schema's own markers. */
bool cell_is_missing(struct cell cell, const struct schema *schema);
/* Whether the word stands for a missing value in a column of numbers or dates, as None, a dash or
 * #DIV/0! do. Among words it is a category like any other. `schema` may be NULL. */
bool marks_missing_number(const char *text, const struct schema *schema);
bool marks_spreadsheet_error(const char *text);

/* The text of a cell that held a dash between spaces, which is how a spreadsheet's accounting
 * format writes 0. Its address tells it from any other dash. */
extern const char accounting_dash[];

#endif
