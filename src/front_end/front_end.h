/* A front end stands between a format and a network. It turns examples of any size into rows of one
 * shape. It is fitted to the training examples and stored with the schema, so that new examples are
 * treated alike. */
#ifndef PSBC_FRONT_END_FRONT_END_H
#define PSBC_FRONT_END_FRONT_END_H

#include "data/ingest/request.h"

/* One example as its file holds it. */
struct example {
    struct shape shape; /* before the orientation */
    int orientation;    /* EXIF's, from 1 to 8 */
    uint8_t *values;    /* [height][width][channels]; the caller frees it, even after a failure */
};

/* Whether the orientation exchanges height and width. */
static inline bool is_sideways(const struct example *example) {
    return example->orientation > 4;
}

/* What a format offers to a front end. Any thread may read any of them. */
struct examples {
    const char *name; /* for messages */
    enum data_type type;
    size_t count;
    /* The example may come shrunk, while its sides stay `least_side` long. With 0 it comes without
     * its values. A message gives the cause, and leaves the example's name to the caller. */
    psbc_status (*read)(const void *context, size_t index, size_t least_side,
                        struct example *example);
    const void *context;
};

struct front_end_kind {
    const char *name; /* its key in the schema */
    enum data_type takes;
    /* Chooses the settings and the rows' shape, or takes them from the request's model. */
    psbc_status (*fit)(const struct examples *examples, const struct read_request *request,
                       json_t **settings, struct shape *shape);
    /* For settings that come from a file. */
    bool (*is_valid)(const json_t *settings);
    psbc_status (*apply)(const json_t *settings, const struct examples *examples, size_t index,
                         struct shape shape, uint8_t *row);
};

/* The model's front end, or else the first that takes such examples. */
psbc_status front_end_fit(const struct examples *examples, const struct read_request *request,
                          struct front_end *front_end, struct shape *shape);
psbc_status front_end_apply(struct front_end front_end, const struct examples *examples,
                            size_t index, struct shape shape, uint8_t *row);
/* Takes the schema's front end, if it has one, from the object of schema_to_json(). */
psbc_status front_end_from_json(json_t *object, struct schema *schema);

#endif
