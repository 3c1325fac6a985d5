/* What a caller wants read, and the input options as typed values. */
#ifndef PSBC_DATA_INGEST_REQUEST_H
#define PSBC_DATA_INGEST_REQUEST_H

#include "base/options/options.h"
#include "data/schema.h"

/* In the order of the option's choices. */
enum { HEADER_AUTO, HEADER_YES, HEADER_NO };
enum label_need { LABELS_UNWANTED, LABELS_IF_PRESENT, LABELS_REQUIRED };

struct read_request {
    const psbc_options *options; /* may be NULL */
    const struct schema *model;  /* NULL where the schema is to be learned from the rows */
    struct dictionary classes;   /* the model's */
    enum label_need labels;
    bool streaming;           /* the rows are read once, in chunks, to be predicted */
    bool is_live;             /* they are wanted as they arrive on a pipe */
    bool measures_length;     /* series give the shape of their longest, and not the model's */
    size_t memory;            /* the most bytes that the data may take */
    const psbc_model *fitted; /* whose schema `model` is, where a file is read for it; or NULL */
};

struct read_request request_new(const psbc_options *options, enum label_need labels);

/* NULL if the option is not given or is empty. */
const char *request_text(const struct read_request *request, enum option_id id);
/* A count, a choice's index, or 0 or 1; NOWHERE for a count that is "auto". */
size_t request_value(const struct read_request *request, enum option_id id);
static inline bool request_is_for_training(const struct read_request *request) {
    return !request->model || request_value(request, OPTION_for_training);
}

/* Option unlabelled, or NULL where it does not count. */
static inline const char *requested_unlabelled(const struct read_request *request) {
    return request->labels != LABELS_UNWANTED && !request->model
               ? request_text(request, OPTION_unlabelled)
               : NULL;
}

/* Adds the items of A,B,"C, D" to `items`. */
psbc_status request_list(const struct read_request *request, enum option_id id,
                         struct dictionary *items);
/* Adds the words of the options missing and not_missing to the schema's. */
psbc_status request_add_markers(const struct read_request *request, struct schema *schema);
/* A table's if the option is not given. */
psbc_status request_shape(const struct read_request *request, struct shape *shape);
/* Refuses a block of rows that would not fit. `name` is the file's. */
psbc_status request_check_size(const struct read_request *request, const char *name, size_t rows,
                               size_t columns, size_t cell_bytes);

#endif
