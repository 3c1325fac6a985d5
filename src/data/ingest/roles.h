/* What each column of a source is for. */
#ifndef PSBC_DATA_INGEST_ROLES_H
#define PSBC_DATA_INGEST_ROLES_H

#include "data/source/row_source.h"

enum use { USE_AUTO, USE_NUMERIC, USE_CATEGORICAL, USE_TEXT, USE_CARRIED, USE_NONE };

struct roles {
    size_t target, weight; /* columns, or NOWHERE */
    size_t index_columns;  /* 1 if the first column only numbers the rows */
    unsigned char *uses;   /* [width] enum use */
    bool seeks_target;     /* the labels may be a column, and no option says which */
    size_t *carried;
    size_t carried_count;
    size_t *sources; /* [schema_inputs()] the column that feeds each, or NOWHERE */
};

/* Follows the options and, for training, chooses the label column. `labels_elsewhere` says that no
 * column is the label. */
psbc_status roles_assign(const struct row_source *rows, bool labels_elsewhere, struct roles *roles);
/* Only what the options say outright. */
psbc_status roles_from_options(const struct row_source *rows, bool labels_elsewhere,
                               struct roles *roles);
/* Every column is a feature, whatever the options say. */
psbc_status roles_start(const struct row_source *rows, struct roles *roles);
void roles_clear(struct roles *roles);

/* Option group, or NULL where it does not count. If it is a column, that is carried last. */
const char *requested_group(const struct read_request *request);
bool is_group_pattern(const char *group, const struct dictionary *columns);

#endif
