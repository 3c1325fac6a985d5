/* The rows of Weka's ARFF, dense or sparse, which is also how OpenML ships tables. */
#ifndef PSBC_IO_ARFF_ARFF_H
#define PSBC_IO_ARFF_ARFF_H

#include "data/ingest/row_source.h"
#include "io/stream/text.h"

/* Whether the first of these whole lines that is no comment declares a relation. */
bool arff_recognise(const char *start, const char *end);
/* Takes `text`. `rows` is the caller's to free, even after a failure. */
psbc_status arff_open(struct text *text, struct row_source **rows);

#endif
