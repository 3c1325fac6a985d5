/* A source's text, as valid UTF-8 in which every line, the last included, ends with '\n'. */
#ifndef PSBC_IO_STREAM_TEXT_H
#define PSBC_IO_STREAM_TEXT_H

#include "io/stream/source.h"

#include <iconv.h>

enum { MAX_LINE_BYTES = 1 << 26 };

struct text {
    char *start, *end; /* decoded and not yet consumed; a NUL follows */
    size_t line;       /* the number of the line at `start` */
    bool ended;        /* nothing follows `end` */

    struct source *source;
    const struct read_request *request;
    char *buffer;
    size_t capacity;
    char *raw; /* read and not yet decoded */
    size_t raw_size;
    const char *encoding; /* NULL for UTF-8 */
    iconv_t converter;
    bool is_guess;  /* the text has been ASCII so far, and may yet be Windows-1252 */
    bool after_cr;  /* so that a '\n' which comes next is part of the same line end */
    bool line_open; /* the latest line has no end yet */
    bool at_start;
};

/* Takes `source`, even on failure. */
psbc_status text_open(struct source *source, const struct read_request *request,
                      struct text **text);
/* Overrules the guess and the option, before anything is decoded. */
psbc_status text_use_encoding(struct text *text, const char *encoding);
/* For a live request: whether more text would have to be waited for. */
bool text_is_dry(const struct text *text);
/* Decodes some more, which may move `start` and `end`. Not to be called once `ended` is set. */
psbc_status text_extend(struct text *text);
/* Decodes enough whole lines to tell the format by, and returns their end. */
psbc_status text_sample(struct text *text, const char **end);
/* Consumes a line and ends it with a NUL. It is valid until the next call, and NULL at the end. */
psbc_status text_take_line(struct text *text, char **line);
psbc_status text_skip_lines(struct text *text, size_t count);
psbc_status text_rewind(struct text *text);
void text_free(struct text *text);

size_t count_lines(const char *start, const char *end);

#endif
