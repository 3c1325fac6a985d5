/* Finds a model's columns in a source: by name where both have names, and otherwise by place. */
#ifndef PSBC_DATA_INGEST_COLUMN_MATCH_H
#define PSBC_DATA_INGEST_COLUMN_MATCH_H

#include "data/ingest/roles.h"

/* Fills `sources`, and `target` if that is sought. */
psbc_status match_model_columns(const struct row_source *rows, struct roles *roles);

/* Whether there is a model, and its one column is free text. */
static inline bool is_only_text(const struct schema *model) {
    return model && model->column_count == 1 && model->columns[0].kind == COLUMN_TEXT;
}

#endif
