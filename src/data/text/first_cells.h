/* What a column's first cells say of it, before the labels have been placed. */
#ifndef PSBC_DATA_TEXT_FIRST_CELLS_H
#define PSBC_DATA_TEXT_FIRST_CELLS_H

#include "base/dictionary.h"

/* All zero is a start. */
struct first_cells {
    struct dictionary distinct;
    uint32_t *counts; /* of each */
    size_t count;
};

enum column_look { LOOKS_OTHERWISE, LOOKS_LIKE_CLASSES, LOOKS_LIKE_PROSE };

/* Passes over empty cells, and all after the first few hundred. */
psbc_status first_cells_take(struct first_cells *cells, const char *text);
psbc_status first_cells_judge(const struct first_cells *cells, enum column_look *look);
void first_cells_clear(struct first_cells *cells);

#endif
