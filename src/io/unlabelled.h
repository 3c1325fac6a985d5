/* Option unlabelled: more rows of the same kind, which follow the labelled ones in the data. */
#ifndef PSBC_IO_UNLABELLED_H
#define PSBC_IO_UNLABELLED_H

#include "data/ingest/ingest.h"

/* Starts as all zeros, and stays so where there are no such rows to read. */
struct unlabelled {
    const char *path;
    psbc_options options;
    struct read_request request;
    struct row_source *first_look;
};

/* Before ingest_start(). A handful of labelled rows cannot show what the columns hold, so this
 * lends the others to the passes that learn the schema. */
psbc_status unlabelled_open(const char *labelled_path, struct ingest *ingest,
                            struct unlabelled *self);
/* Reads the rows as a model of the data would, and adds them. `ingest` has made the data. */
psbc_status unlabelled_add(struct unlabelled *self, struct ingest *ingest, psbc_data *data);
void unlabelled_clear(struct unlabelled *self);

#endif
