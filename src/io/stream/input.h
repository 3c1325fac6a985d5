/* A file that is being opened, and the formats that may take it. */
#ifndef PSBC_IO_STREAM_INPUT_H
#define PSBC_IO_STREAM_INPUT_H

#include "data/source/row_source.h"
#include "io/stream/text.h"

/* How far a file is opened before a format looks at it. */
enum input_level { AS_PATH, AS_BYTES, AS_TEXT };

struct input {
    const char *path;
    const struct read_request *request;
    bool holds_labels;      /* it is the file that option labels names */
    struct source *source;  /* from AS_BYTES on */
    struct text *text;      /* at AS_TEXT, where it owns the source */
    const char *sample_end; /* of the text's first whole lines */
};

struct format {
    const char *name; /* as option input_format has it */
    enum input_level level;
    bool may_hold_labels;
    bool (*recognises)(const struct input *input); /* NULL takes any file */
    /* Takes the input's source or text. `rows` is the caller's to free, even after a failure. */
    psbc_status (*open)(const struct input *input, struct row_source **rows);
};

#endif
