/* A schema's inputs as people know them: a table's columns, squares of pixels, or else single
 * pixels or features. */
#ifndef PSBC_CLI_COLUMNS_H
#define PSBC_CLI_COLUMNS_H

#include "classifier.h"

struct column {
    size_t index;
    size_t first, count;       /* its features */
    size_t lines, line_length; /* a square of pixels has that many runs of them, this far apart */
    const json_t *entry;       /* in the schema's "columns", or NULL */
    double amount;             /* set by columns_ranked() */
};

size_t columns_count(const json_t *schema);
struct column column_at(const json_t *schema, size_t index);
json_t *column_name(const json_t *schema, struct column column);
/* What the file held where a feature holds `value`: a number, or a date as text. */
json_t *column_number(struct column column, float value);

/* Every column with the sum of its amounts[features], largest in size first; to free(). */
struct column *columns_ranked(const json_t *schema, const double *amounts);

/* [{name, value, is_text}] for a table row's free text, and for its first `most` other columns. */
json_t *columns_of_row(const json_t *schema, const psbc_data *data, size_t row, size_t most);

/* [{feature, value, effect}] for the `most` columns that matter most to `label` against `rival`.
 * `texts` are the row's, from texts_of(). */
json_t *columns_driving(const struct classifier *classifier, const psbc_data *data, size_t row,
                        size_t label, size_t rival, const json_t *texts, size_t most);

#endif
