/* The first records of a file, split under one delimiter, from which its layout is guessed. */
#ifndef PSBC_IO_CSV_SAMPLE_H
#define PSBC_IO_CSV_SAMPLE_H

#include "io/csv/record.h"

struct sample_record {
    struct record cells;
    size_t line, next_line; /* counted from 0 at the start of the sample */
    bool has_quotes;
};

struct csv_sample {
    struct sample_record *records; /* blank ones are left out */
    size_t count;
    size_t width; /* the commonest number of cells */
    char *text;
};

/* Splits up to `most` records. `sample` is to be cleared even after a failure. */
psbc_status sample_take(const char *start, const char *end, struct dialect dialect, size_t most,
                        struct csv_sample *sample);
void sample_clear(struct csv_sample *sample);
/* Frees the cells of a record that leaves the sample. */
void sample_release(struct record *cells);

/* An empty cell where the record has no such column. */
struct cell sample_cell(const struct csv_sample *sample, size_t record, size_t column);

#endif
