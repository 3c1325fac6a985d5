/* Finds the steps among a table's columns, where its series are not as long as the model's. */
#ifndef PSBC_DATA_INGEST_STEP_COLUMNS_H
#define PSBC_DATA_INGEST_STEP_COLUMNS_H

#include "data/source/row_source.h"

/* The schema of those steps and their labels, or NULL if the model's own is to serve. It uses up
 * some rows. */
psbc_status schema_of_steps(struct row_source *rows, struct schema **schema);

#endif
