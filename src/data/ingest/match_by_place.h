/* Finds a model's columns in a source where one side has no names. */
#ifndef PSBC_DATA_INGEST_MATCH_BY_PLACE_H
#define PSBC_DATA_INGEST_MATCH_BY_PLACE_H

#include "data/ingest/roles.h"

psbc_status match_by_place(const struct row_source *rows, struct roles *roles);

#endif
