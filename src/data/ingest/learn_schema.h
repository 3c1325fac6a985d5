/* The passes over training rows that learn what their columns hold. */
#ifndef PSBC_DATA_INGEST_LEARN_SCHEMA_H
#define PSBC_DATA_INGEST_LEARN_SCHEMA_H

#include "data/ingest/ingest.h"

/* Fills the data's schema. Rows of plain numbers are then stored already, and others rewound. */
psbc_status learn_schema(struct ingest *ingest);

#endif
