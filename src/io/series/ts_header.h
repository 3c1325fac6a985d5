/* The lines of a .ts file above its data. */
#ifndef PSBC_IO_SERIES_TS_HEADER_H
#define PSBC_IO_SERIES_TS_HEADER_H

#include "io/stream/input.h"

struct ts_header {
    size_t channels, length; /* 0 if it does not say */
    size_t first_length;     /* of the first channel below it */
    bool has_labels, has_timestamps, is_univariate, has_equal_lengths;
    bool tells_of_labels, denies_equal_lengths;
    struct dictionary classes, class_keys; /* as declared, and as they are compared */
};

bool ts_recognise(const struct input *input);
/* Consumes the next line that is neither blank nor a comment, and trims it; NULL at the end. */
psbc_status ts_take_line(struct text *text, struct row_source *rows, char **line);
/* Replaces `header` by the one that starts with `line`, which has just been taken, and ends with
 * @data. Declared classes such as NA go to the rows' real words. */
psbc_status ts_header_read(struct text *text, struct row_source *rows, char *line,
                           struct ts_header *header);
/* Whether the label is among the classes, or is missing, or no classes are listed. */
bool ts_declares(const struct ts_header *header, struct cell label);
void ts_header_clear(struct ts_header *header);

#endif
