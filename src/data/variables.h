/* The variables of a survey (survey.h), and what a row holds of them. */
#ifndef PSBC_DATA_VARIABLES_H
#define PSBC_DATA_VARIABLES_H

#include "data/data.h"

/* Features from `first` on, `stride` apart, up to `end`. */
struct variable {
    size_t first, stride, end;
    double offset; /* that encoding took from the values */
    enum { IS_NONE, IS_COLUMN, IS_CHANNEL, IS_ROW } kind;
};

/* All NaN where the row has no value. */
struct extent {
    float low, high, size;
};

size_t variable_count(const struct schema *schema, psbc_type type);
/* The data's rows may be series of another length than the schema's. */
struct variable variable_at(const struct schema *schema, const psbc_data *data, size_t index);
struct extent extent_in(const psbc_data *data, size_t row, struct variable variable);
/* "column 'age'", "channel 2 of the series" or "these images". */
struct phrase variable_phrase(const struct schema *schema, size_t index, struct variable variable);

/* An empty row has no value at all. A flat one has some, but is a sparse row without entries, or an
 * image or series that is the same throughout. */
enum row_content { ROW_EMPTY, ROW_FLAT, ROW_VARIED };
enum row_content row_content(const struct schema *schema, const psbc_data *data, size_t row);

#endif
