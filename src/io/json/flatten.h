/* An object as a flat row. {"a": {"b": 1}, "c": [2, 3], "d": ["x", "y"]} has the cells a.b, c.0,
 * c.1 and d, which holds "x y". */
#ifndef PSBC_IO_JSON_FLATTEN_H
#define PSBC_IO_JSON_FLATTEN_H

#include "data/source/row_source.h"

#include <jansson.h>

enum { MAX_KEY_BYTES = 1024 };

struct flat_cell {
    size_t key, text; /* where they start among the row's letters */
    bool is_item;     /* it lies in a list */
    bool is_joined;   /* it is a whole list of strings */
};

/* All zero is a start. A null is an empty text. */
struct flat_row {
    struct flat_cell *cells;
    size_t count, most_cells;
    char *letters;
    size_t size, capacity;
};

/* Replaces the row's cells. `rows` is for messages. */
psbc_status flatten(const struct row_source *rows, json_t *object, struct flat_row *row);
void flat_row_clear(struct flat_row *row);

#endif
