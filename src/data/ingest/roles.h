/* What each column of a source is for. */
#ifndef PSBC_DATA_INGEST_ROLES_H
#define PSBC_DATA_INGEST_ROLES_H

#include "data/ingest/row_source.h"

enum use { USE_AUTO, USE_NUMERIC, USE_CATEGORICAL, USE_CARRIED, USE_NONE };

struct roles {
    size_t target, weight; /* columns, or NOWHERE */
    size_t index_columns;  /* 1 if the first column only numbers the rows */
    unsigned char *uses;   /* [width] enum use */
    size_t *carried;
    size_t carried_count;
    size_t *sources; /* [schema_inputs()] the column that feeds each; [width] are allocated */
};

/* Follows the options and, with a model, finds its columns. `labels_elsewhere` says that no
 * column is the label. */
psbc_status roles_assign(const struct row_source *rows, bool labels_elsewhere, struct roles *roles);
void roles_clear(struct roles *roles);

/* The column that option `id` names in `item`, by name or by number from 1. */
psbc_status roles_find_column(const struct row_source *rows, enum option_id id, const char *item,
                              size_t *column);
/* The first column with a name that labels often have, or NOWHERE. */
size_t roles_label_like_column(const struct row_source *rows);
/* Fills `sources`, and `target` if it is unknown and `seek_target` is set. */
psbc_status roles_match_model(const struct row_source *rows, bool seek_target, struct roles *roles);

#endif
