/* Any row as a vector of numbers, so that like rows lie near one another. No label is used. */
#ifndef PSBC_LEARN_GRAPH_DESCRIPTION_H
#define PSBC_LEARN_GRAPH_DESCRIPTION_H

#include "model/network.h"

/* Rows of one class have the same sort of thing in them, and copies the very same thing. */
enum likeness { OF_CLASSES, OF_COPIES };

struct describer {
    /* The caller sets these three, and zeroes the rest. */
    struct subset subset;
    enum likeness likeness;
    const struct network *network; /* that was fitted to such rows, or NULL */

    enum { BY_COLUMNS, BY_THUMBNAIL, BY_EDGES, BY_TOKENS, BY_PHASES } method;
    size_t length;     /* of what the method gives */
    size_t width;      /* of a description, which is padded; a greater length is hashed into it */
    size_t work_size;  /* in floats */
    bool is_direction; /* its length says little */
    float gain;        /* for thumbnails */
    struct feature_scale *scales; /* for columns; the caller frees it */
};

psbc_status describer_start(struct describer *self);
/* Fills description[width] for the subset's row at `index`. */
void describe_row(const struct describer *self, size_t index, float *work, float *description);

#endif
