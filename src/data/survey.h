/* What a model's training rows were like, so that it can tell when new ones are not.
 *
 * A variable is a table's numeric column, a channel of series, or a whole image or wide row. In
 * each row it has a level, midway between its extremes there, and a size: the distance between
 * those, or for a column the value's distance from 0. */
#ifndef PSBC_DATA_SURVEY_H
#define PSBC_DATA_SURVEY_H

#include "base/options/options.h"
#include "data/data.h"

/* {"ranges": for each variable [lowest value, highest, least size, most] or null,
 *  "has_flat_rows"}. A survey never changes, so models can share one. */

/* Surveys rows[count], laid out as the schema says, together with those of an `earlier` survey,
 * which may be NULL. It gives notice of rows and channels that hold nothing. */
psbc_status survey_new(const struct schema *schema, const psbc_data *data, const uint32_t *rows,
                       size_t count, const json_t *earlier, const psbc_options *options,
                       json_t **survey);
/* For a model of images from before surveys, of which only the values' range is known. */
json_t *survey_from_range(float low, float high);

/* Compares new rows with a survey, in as many parts as they arrive in. Start with the counts at 0.
 */
struct comparison {
    const struct schema *schema;
    const json_t *survey; /* or NULL */
    size_t training_rows;
    size_t rows, empty_rows, first_empty;
    bool has_told_scale;
};

/* Gives notice, once, if most of the rows are on another scale. */
void comparison_add(struct comparison *self, const psbc_data *data, const psbc_options *options);
/* Gives notice of the rows that held no information. */
void comparison_finish(const struct comparison *self, const psbc_options *options);

#endif
