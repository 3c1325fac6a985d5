/* Reading for a schema and its classes, which is all that the readers use of a model. */
#ifndef PSBC_IO_READER_H
#define PSBC_IO_READER_H

#include "data/ingest/ingest.h"

/* Adds the model, which may be NULL, to a request. Clear request->classes afterwards. */
psbc_status request_add_model(struct read_request *request, const psbc_model *model);
/* ingest_read_all(), and then any encoder of text. */
psbc_status read_all_rows(struct ingest *ingest, psbc_data **data);
/* psbc_data_read() for a request that is already made. */
psbc_status read_file(const char *path, const struct read_request *request, psbc_data **data);

#endif
