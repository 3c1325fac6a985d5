/* Cells as the names of classes and categories. */
#ifndef PSBC_DATA_CELLS_NAMES_H
#define PSBC_DATA_CELLS_NAMES_H

#include "data/cells/cell.h"

/* From here up, a double no longer holds every whole number. */
#define WHOLE_LIMIT 0x1p53

/* The cell as a label or a category: 1, +1 and 1.0 are all "1". It may point into `buffer`. */
const char *cell_name(struct cell cell, char buffer[NUMBER_CAPACITY]);
/* The cell as it was written. */
const char *cell_text(struct cell cell, char buffer[NUMBER_CAPACITY]);
/* The same as cell_name(), except that 1.10 keeps its last zero, since it may be a section's
 * number, and 4E00 stays, since it may be hexadecimal. */
const char *cell_code(struct cell cell, char buffer[NUMBER_CAPACITY]);
/* Whether such zeros mean something in a column with these codes. A program writes either no
 * trailing zeros or a fixed number of decimals, and only codes do neither. 4E3 is a code
 * among words, and 4E03 anywhere. */
bool zeros_are_significant(const struct dictionary *codes);
/* A code as cell_name() would have it. */
const char *code_to_name(const char *code, char buffer[NUMBER_CAPACITY]);
/* Sets `index` to the cell's place among the names under any of its spellings, or to NOWHERE. */
psbc_status names_find(const struct dictionary *names, struct cell cell, size_t *index);

/* Sorts by value if all the names are numbers, and by code point otherwise. */
void names_sort(const char **names, size_t count);

#endif
