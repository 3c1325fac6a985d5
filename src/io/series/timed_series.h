/* A series whose values each have a time, given out as the lines of a long table. */
#ifndef PSBC_IO_SERIES_TIMED_SERIES_H
#define PSBC_IO_SERIES_TIMED_SERIES_H

#include "data/source/series_source.h"

/* All zero is a start. */
struct timed_series {
    struct timed_value {
        double time, value;
        size_t channel, step;
    } * values;
    size_t count, taken;
    size_t cases;
    bool has_dates, has_lines;
    struct column_type *types;
};

/* Takes "time,value" from `start` to `end`, with that `comma`. */
psbc_status timed_series_add(struct timed_series *self, const struct row_source *rows, size_t step,
                             size_t channel, const char *start, const char *comma, const char *end);
/* Takes the first series, and makes the source's rows ROWS_ARE_STEPS. */
psbc_status timed_series_start(struct timed_series *self, struct series_source *source,
                               bool has_labels);
/* The rows' `next`. */
psbc_status timed_series_next(struct timed_series *self, struct series_source *source, bool *found);
void timed_series_clear(struct timed_series *self);

#endif
