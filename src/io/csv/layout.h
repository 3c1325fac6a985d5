/* How a text table is laid out: what the options say, and for the rest what its start suggests. */
#ifndef PSBC_IO_CSV_LAYOUT_H
#define PSBC_IO_CSV_LAYOUT_H

#include "data/ingest/row_source.h"
#include "io/csv/sample.h"

struct csv_layout {
    struct dialect dialect;
    size_t width;
    size_t title_lines; /* above the header, or above the first row */
    bool has_header;
    bool header_is_short; /* it has no cell over the index, as R's write.table leaves it */
};

/* What the guesses go by. */
struct evidence {
    const struct row_source *rows; /* for its name and request */
    const char *start, *end;       /* whole lines */
    size_t first_line;
    bool holds_labels; /* the file is the one that --labels names */
};

psbc_status guess_delimiter(const struct evidence *evidence, char *delimiter);
/* `body` is the sample's first row of data. */
psbc_status guess_decimal_mark(const struct evidence *evidence, const struct csv_sample *sample,
                               size_t body, struct dialect *dialect);
/* Whether record `head` names the columns. Its cells are `shift` columns left of the others'. */
bool guess_header(const struct evidence *evidence, const struct csv_sample *sample, size_t head,
                  size_t shift);
psbc_status guess_layout(const struct evidence *evidence, struct csv_layout *layout);

#endif
