/* How a text table is laid out: what the options say, and for the rest what its start suggests. */
#ifndef PSBC_IO_CSV_LAYOUT_H
#define PSBC_IO_CSV_LAYOUT_H

#include "data/source/row_source.h"
#include "io/csv/sample.h"

struct csv_layout {
    struct dialect dialect;
    bool mark_is_open;      /* no number so far has had a point or a comma */
    uint64_t prose_columns; /* a bit for each of the first that holds free text */
    size_t width;
    bool has_units;     /* in a row under the header */
    size_t title_lines; /* above the header, or above the first row */
    bool has_header;
    bool header_is_short;     /* it has no cell over the index, as R's write.table leaves it */
    bool header_could_be_row; /* its names are a few numbers, like those below it */
    bool is_ragged;           /* the first rows are series that differ in length */
    size_t label_cells;       /* before each series: 0 or 1 */
};

enum { MOST_PROSE_COLUMNS = 64 };

static inline bool holds_prose(const struct csv_layout *layout, size_t column) {
    return column < MOST_PROSE_COLUMNS && (layout->prose_columns >> column & 1);
}

/* What the guesses go by. */
struct evidence {
    struct row_source *rows; /* for its name and request, and to take the hints */
    struct dictionary expected_names,
        known_values;        /* the model's columns, and its categories and classes */
    const char *start, *end; /* whole lines */
    size_t first_line;
    bool holds_labels;    /* the file is the one that --labels names */
    bool holds_steps;     /* its lines are those of recordings */
    bool spaces_are_text; /* unless only numbers stand between them */
};

/* Sets all but the decimal mark. */
psbc_status guess_dialect(const struct evidence *evidence, struct dialect *dialect);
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
/* Sets the rows' `label_place` or `label_doubt`, and their shape if they are series, which
 * may widen the layout. */
psbc_status place_labels(const struct evidence *evidence, const struct csv_sample *sample,
                         size_t first_row, struct csv_layout *layout);

/* For a model of one text: whether the name could be that of its column, and whether a sample that
 * was split at the delimiter has columns, and not just messages with that mark in them. */
bool names_text_column(const struct schema *model, const char *name);
bool is_table_of_messages(const struct evidence *evidence, const struct csv_sample *sample,
                          char delimiter);
/* Sets the layout's `prose_columns`. */
psbc_status find_prose(const struct csv_sample *sample, size_t body, struct csv_layout *layout);
/* In training, does the work of place_labels() if the table ends with a column of free text. */
psbc_status place_before_text(struct row_source *rows, const struct csv_sample *sample, size_t body,
                              const struct csv_layout *layout, bool *ends_with_text);

/* Whether the record's cells are these, in either case. */
bool record_repeats(const struct record *record, const char *const *texts, size_t count);
/* Whether record `head` comes again, and not as a row of data would by chance. */
bool may_be_joined(const struct csv_sample *sample, size_t head);
/* Drops the later copies of record `head`, and of any row of units under it. */
void drop_copies(struct csv_sample *sample, size_t head);
bool is_header_in_other_order(const struct record *record, const struct dictionary *names);

/* Also sets the rows' width, and their shape if they are series. */
psbc_status guess_layout(const struct evidence *evidence, struct csv_layout *layout);

#endif
