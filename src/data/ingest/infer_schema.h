/* Decides from its profile whether a column is numbers, dates, categories, or of no use. */
#ifndef PSBC_DATA_INGEST_INFER_SCHEMA_H
#define PSBC_DATA_INGEST_INFER_SCHEMA_H

#include "data/ingest/profile.h"

/* Fills the schema's features and columns, and the roles' sources. */
psbc_status infer_schema(struct table_profile *profile);

#endif
