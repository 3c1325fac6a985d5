/* One value of a table, and what its text can mean. */
#ifndef PSBC_DATA_CELLS_CELL_H
#define PSBC_DATA_CELLS_CELL_H

#include "base/number.h"
#include "data/cells/dates.h"
#include "data/cells/numbers.h"

struct cell {
    double number;    /* NaN unless the cell is a number */
    const char *text; /* trimmed UTF-8, or NULL where the source holds numbers */
};

/* Ends the text from `start` to `end` with a NUL, and returns it without the blanks around it. */
char *cell_trim(char *start, char *end);

/* 1 for true and 0 for false, in any case; otherwise NaN. */
double text_to_truth(const char *text);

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
