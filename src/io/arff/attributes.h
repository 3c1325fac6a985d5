/* The header of an ARFF file, which declares each column. */
#ifndef PSBC_IO_ARFF_ATTRIBUTES_H
#define PSBC_IO_ARFF_ATTRIBUTES_H

#include "data/source/row_source.h"
#include "io/stream/text.h"

struct attribute {
    struct dictionary values; /* of a nominal one, in their order */
    size_t inner_count;       /* of a relational one: the attributes within it, which are numeric */
    size_t inner_numbered;    /* those of them whose names end with a digit */
};

struct attributes {
    struct attribute *items;
    struct column_type *types;
    size_t count;
};

/* Reads from `line`, which has just been taken, up to the line @data, and gives `rows` the names.
 * Clear `attributes` even after a failure. */
psbc_status attributes_read(struct text *text, char *line, struct row_source *rows,
                            struct attributes *attributes);
bool attributes_equal(const struct attributes *a, const struct attributes *b);
void attributes_clear(struct attributes *attributes);

#endif
