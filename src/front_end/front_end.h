/* A front end stands between a format and a network. It turns examples of any size into rows of one
 * shape. It is fitted to the training examples and stored with the schema, so that new examples are
 * treated alike. */
#ifndef PSBC_FRONT_END_FRONT_END_H
#define PSBC_FRONT_END_FRONT_END_H

#include "data/source/request.h"

/* One example as its file holds it. */
struct example {
    struct shape shape; /* before the orientation */
    int orientation;    /* EXIF's, from 1 to 8 */
    bool is_deep;       /* the values are uint16_t, and not bytes */
    void *values;       /* [height][width][channels]; the caller frees it, even after a failure */
};

/* Whether the orientation exchanges height and width. */
static inline bool is_sideways(const struct example *example) {
    return example->orientation > 4;
}

/* Whether the last channel tells how opaque each pixel is. */
static inline bool has_alpha(struct shape shape) {
    return shape.channels % 2 == 0;
}

static inline size_t colour_count(struct shape shape) {
    return shape.channels - has_alpha(shape);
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
    size_t encoder_side; /* of the squares that an encoder is to take, or 0 */
};

/* The rows that a front end makes. */
struct row_layout {
    struct shape shape;
    bool is_deep; /* they hold floats, and not bytes */
};

struct front_end_kind {
    const char *name; /* the key of its settings that is always there */
    enum data_type takes;
    /* Chooses the settings and the rows' layout, or takes them from the request's model. The
     * settings are an object, whose members become the schema's. */
    psbc_status (*fit)(const struct examples *examples, const struct read_request *request,
                       json_t **settings, struct row_layout *layout);
    /* Checks its members of a stored schema, and copies them. */
    psbc_status (*load)(const json_t *schema, json_t **settings);
    /* This and `fit` are NULL for recordings, whose steps pass through it as they are read. */
    psbc_status (*apply)(const json_t *settings, const struct examples *examples, size_t index,
                         struct shape shape, void *row);
};

/* The model's front end, or else the first that takes such examples. */
psbc_status front_end_fit(const struct examples *examples, const struct read_request *request,
                          struct front_end *front_end, struct row_layout *layout);
psbc_status front_end_apply(struct front_end front_end, const struct examples *examples,
                            size_t index, struct shape shape, void *row);
/* Takes the schema's front end, if it has one, from the object of schema_to_json(). */
psbc_status front_end_from_json(json_t *object, struct schema *schema);

#endif
