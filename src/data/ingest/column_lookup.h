/* Finds a source's column from what a user calls it. */
#ifndef PSBC_DATA_INGEST_COLUMN_LOOKUP_H
#define PSBC_DATA_INGEST_COLUMN_LOOKUP_H

#include "data/source/row_source.h"

/* The column that option `id` names in `item`, by name or by number from 1. */
psbc_status find_column(const struct row_source *rows, enum option_id id, const char *item,
                        size_t *column);
/* Whether the column's name is one that IDs have. */
bool has_id_name(const struct row_source *rows, size_t column);
/* The first column with a name that labels often have, or NOWHERE. */
size_t label_like_column(const struct row_source *rows);

#endif
