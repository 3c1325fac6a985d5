/* What messages call the rows and columns of data that has been read. */
#ifndef PSBC_DATA_WORDING_H
#define PSBC_DATA_WORDING_H

#include "data/schema.h"

static inline const char *rows_noun(enum data_type type) {
    return type == DATA_IMAGE ? "images" : type == DATA_SERIES ? "series" : "rows";
}

/* "column 'age'", "column 3" or "feature 3". */
static inline struct phrase input_phrase(const struct schema *schema, size_t input) {
    if (!schema->columns) {
        return phrase("feature %zu", input + 1);
    }
    const char *name = schema->columns[input].name;
    return schema->named ? phrase("column %s", phrase_quoted(name).text) : phrase("%s", name);
}

/* "channel 2 of the series", or "these series" where that is the only one. */
static inline struct phrase channel_phrase(struct shape shape, size_t channel) {
    return shape.channels > 1 ? phrase("channel %zu of the %s", channel + 1, rows_noun(shape.type))
                              : phrase("these %s", rows_noun(shape.type));
}

#endif
