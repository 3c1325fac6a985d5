/* A source of series that may differ in length. Its rows are [steps][channels], padded with NaN. */
#ifndef PSBC_DATA_INGEST_SERIES_SOURCE_H
#define PSBC_DATA_INGEST_SERIES_SOURCE_H

#include "data/source/row_source.h"

struct series_source {
    struct row_source rows;
    /* Reads the next series' label, and gives its values to series_put(). `found` is its shape, and
     * is left at 0 at the end of the file. */
    psbc_status (*take)(struct series_source *source, struct shape *found);
    size_t channels; /* 0 until a header or a series has told */
};

/* Settles the rows' shape, which may take a pass over them and then their `rewind`. */
psbc_status series_start(struct series_source *source);
/* The source's `take`, and a check of the channels. */
psbc_status series_take(struct series_source *source, struct shape *found);
/* The rows' `next`. */
psbc_status series_next(struct row_source *rows, bool *found);

psbc_status series_parse(const struct row_source *rows, size_t step, size_t channel,
                         const char *start, const char *end, double *value);
/* Each takes a value of the current series, as a number or as text, if there is room for it. */
psbc_status series_put(const struct row_source *rows, size_t step, size_t channel, double value);
psbc_status series_put_text(const struct row_source *rows, size_t step, size_t channel,
                            const char *start, const char *end);

#define VALUE_FAIL(rows, step, channel, format, ...)                                               \
    ROW_FAIL(rows, "value %zu of channel %zu " format, (step) + 1, (channel) + 1, ##__VA_ARGS__)

#endif
