/* Finds the objects of a JSON text one after another, and has Jansson parse each. They may stand on
 * a line each, on several, or in an array. */
#ifndef PSBC_IO_JSON_OBJECTS_H
#define PSBC_IO_JSON_OBJECTS_H

#include "io/stream/text.h"

#include <jansson.h>

/* A number comes as a string of this mark and its spelling. Jansson would refuse whole numbers past
 * 2^63, and the NaN and Infinity that Python writes. */
enum { NUMBER_MARK = 0x7f };

/* All zero but for the text is a start. */
struct objects {
    struct text *text;
    bool peeks;    /* the text is not consumed, so that `passed` grows */
    size_t passed; /* bytes from the text's start */
    size_t lines_passed;
    size_t array_line; /* where the array that the objects are in opens, or 0 */
    char *copy;        /* the latest object, as Jansson gets it */
    size_t capacity;
};

/* The caller releases `object`, which is NULL at the end. `line` is where it starts. */
psbc_status objects_next(struct objects *objects, json_t **object, size_t *line);
/* Starts again from where the text now is. */
void objects_restart(struct objects *objects, bool peeks);

#endif
