/* Labels: their spelling, which rows to keep, and the classes that they make. */
#ifndef PSBC_DATA_INGEST_LABELS_H
#define PSBC_DATA_INGEST_LABELS_H

#include "data/data.h"
#include "data/source/row_source.h"

enum { MAX_LABEL_BYTES = 1024, LEFT_OUT = NO_LABEL - 1 };

struct labels {
    const struct read_request *request;
    const char *suffix;       /* or NULL */
    struct dictionary wanted; /* --classes, spelled plainly */
    struct dictionary known;  /* the model's classes, spelled plainly */
    size_t *known_classes;    /* [known.count] indices of the model's classes */
    struct dictionary seen;
    size_t unlabelled, first_unlabelled; /* rows without a label, and the first one's line */
    bool may_be_many; /* classes of one or two rows are no sign of a wrong column */
    bool are_folders; /* whose names are kept as they are, even where they read as numbers */
};

psbc_status labels_start(const struct read_request *request, struct labels *labels);
/* Takes the label of the current row of `rows`. `code` indexes `seen`, or is NO_LABEL or LEFT_OUT.
 */
psbc_status labels_take(struct labels *labels, const struct row_source *rows, struct cell cell,
                        const struct dictionary *not_missing, int32_t *code);
/* After all rows: refuses labels that cannot be learned. `origin` says where they were. */
psbc_status labels_check(const struct labels *labels, const struct row_source *rows,
                         const char *origin, size_t row_count);
/* Sorts the classes, and turns the codes in data->labels into their indices. */
psbc_status labels_finish(const struct labels *labels, psbc_data *data);
void labels_clear(struct labels *labels);

#endif
