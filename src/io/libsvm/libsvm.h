/* LIBSVM (SVMlight) rows: label [qid:N] index:value ... [# comment] */
#ifndef PSBC_IO_LIBSVM_LIBSVM_H
#define PSBC_IO_LIBSVM_LIBSVM_H

#include "data/ingest/row_source.h"
#include "io/stream/text.h"

/* Whether most of these whole lines, a sample of the file, are of that form. */
bool libsvm_recognise(const char *start, const char *end, const struct read_request *request);
/* Takes `text`. `rows` is the caller's to free, even after a failure. */
psbc_status libsvm_open(struct text *text, struct row_source **rows);

#endif
