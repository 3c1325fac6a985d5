/* The lines of a .ts file above its data. */
#ifndef PSBC_IO_SERIES_TS_HEADER_H
#define PSBC_IO_SERIES_TS_HEADER_H

#include "io/stream/input.h"

struct ts_header {
    size_t channels; /* 0 if it does not say */
    bool has_labels, has_timestamps;
};

bool ts_recognise(const struct input *input);
/* Consumes the next line that is neither blank nor a comment, and trims it; NULL at the end. */
psbc_status ts_take_line(struct text *text, struct row_source *rows, char **line);
/* Consumes the lines up to @data. Declared classes such as NA go to the rows' real words. */
psbc_status ts_header_read(struct text *text, struct row_source *rows, struct ts_header *header);

#endif
