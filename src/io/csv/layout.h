/* How a text table is laid out: what the options say, and for the rest what its start suggests. */
#ifndef PSBC_IO_CSV_LAYOUT_H
#define PSBC_IO_CSV_LAYOUT_H

#include "data/ingest/row_source.h"
#include "io/csv/sample.h"

struct csv_layout {
    struct dialect dialect;
    bool mark_is_open; /* no number so far has had a point or a comma */
    size_t width;
    bool has_units;     /* in a row under the header */
    size_t title_lines; /* above the header, or above the first row */
    bool has_header;
    bool header_is_short; /* it has no cell over the index, as R's write.table leaves it */
};

/* What the guesses go by. */
struct evidence {
    struct row_source *rows; /* for its name and request, and to take the hints */
    struct dictionary expected_names,
        known_values;        /* the model's columns, and its categories and classes */
    const char *start, *end; /* whole lines */
    size_t first_line;
    bool holds_labels;    /* the file is the one that --labels names */
    bool spaces_are_text; /* unless only numbers stand between them */
};

psbc_status guess_delimiter(const struct evidence *evidence, char *delimiter);
/* `body` is the sample's first row of data. */
psbc_status guess_decimal_mark(const struct evidence *evidence, const struct csv_sample *sample,
                               size_t body, struct csv_layout *layout);
/* The same from the current row, while the mark is open. */
psbc_status guess_decimal_mark_late(const struct row_source *rows, const struct record *cells,
                                    struct csv_layout *layout);
/* Whether record `head` names the columns. Its cells are `shift` columns left of the others'. */
bool guess_header(const struct evidence *evidence, const struct csv_sample *sample, size_t head,
                  size_t shift);
/* Fills the two dictionaries, which the caller clears. */
psbc_status gather_model_words(struct evidence *evidence);
/* Whether record `row`, under a header, gives the columns' units or second names. */
bool is_row_of_units(const struct csv_sample *sample, size_t row);
/* Follows the rows' width and hints. */
bool is_label_then_series(const struct evidence *evidence, const struct csv_sample *sample,
                          const struct csv_layout *layout);
/* Also sets the rows' width, and their shape if they are series. */
psbc_status guess_layout(const struct evidence *evidence, struct csv_layout *layout);

#endif
