/* The keys that objects have between them, and the columns that they make. */
#ifndef PSBC_IO_JSON_KEYS_H
#define PSBC_IO_JSON_KEYS_H

#include "data/text/first_cells.h"
#include "io/json/flatten.h"

struct key_use {
    size_t times_last;        /* in its object, not counting lists */
    struct first_cells cells; /* in training, unless it is an item */
    bool has_values;          /* and not only nulls */
    bool has_inner_keys;
    bool is_item, is_joined; /* as in struct flat_cell */
};

/* All zero is a start. */
struct keys {
    struct dictionary names; /* in the order in which they first came */
    struct key_use *uses;
    size_t objects;
    struct dictionary columns; /* the names that make one, in the rows' order */
    struct column_type *types; /* for those, or NULL */
};

psbc_status keys_take(struct keys *keys, const struct row_source *rows, const struct flat_row *row);
/* Gives the rows their width, names and types. In training the likeliest labels go last. For a
 * model there are also those of its columns that no object has had yet. */
psbc_status keys_make_columns(struct keys *keys, struct row_source *rows);
void keys_clear(struct keys *keys);

#endif
