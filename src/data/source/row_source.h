/* A source of rows. Each file format, and a table in memory, starts its own struct with this. */
#ifndef PSBC_DATA_INGEST_ROW_SOURCE_H
#define PSBC_DATA_INGEST_ROW_SOURCE_H

#include "base/options/notices.h"
#include "data/cells/names.h"
#include "data/source/request.h"

/* What a format says of its rows. The rest of reading asks for these, and never for the format. */
enum row_trait {
    ROWS_IN_COLUMNS = 1,  /* which options may choose among */
    ROWS_IN_LINES = 2,    /* of text, in some encoding */
    ROWS_DELIMITED = 4,   /* with a dialect and a header that are guessed */
    ROWS_INDEXED = 8,     /* as index:value */
    ROWS_TYPED_OUT = 16,  /* a table as people write one, by custom with the labels last */
    ROWS_UNLABELLED = 32, /* the caller has the labels apart */
    /* Each is a file of its own, and any columns are its text or their list's. */
    ROWS_FROM_FILES = 64,
    ROWS_RECORDED = 128, /* series of any length, for which it fills `steps` alone */
    ROWS_PADDED = 256,   /* series that end with NaN if they are short */
    ROWS_ARE_STEPS = 512 /* a case, a time, each channel, and then any label */
};

/* What a source with typed columns says of one. */
struct column_type {
    enum { HOLDS_NUMBERS, HOLDS_TEXT, HOLDS_CATEGORIES, HOLDS_FREE_TEXT } content;
    enum date_order date_order;
    double tick;        /* as in struct column */
    char *date_pattern; /* as text_to_date_as() takes it, for a column that is declared as dates */
};

/* What the first rows tell of a column before they are read, for matching it to a model's. */
struct column_hint {
    double largest;           /* of the sizes of its bare numbers */
    size_t cells, next_count; /* that are not blank; the number that would go on counting them */
    bool has_non_class, has_non_count;
};

struct row_source;

struct row_methods {
    psbc_status (*next)(struct row_source *rows, bool *found);
    /* Needed only where the schema is learned from the rows. */
    psbc_status (*rewind)(struct row_source *rows);
    /* For messages, where a line's or a row's number would not do; may be NULL. */
    struct phrase (*place)(const struct row_source *rows, size_t line);
    /* If the file holds its rows just as data does, this may map it, and set the data's `mapping`,
     * `values` and `type`. It may be NULL. */
    void (*map)(const struct row_source *rows, psbc_data *data);
    /* Frees what the format added. */
    void (*release)(struct row_source *rows);
};

struct row_source { // NOLINT(clang-analyzer-optin.performance.Padding): there is one for a file
    const struct row_methods *methods;
    const struct read_request *request;
    unsigned traits;
    const char *name;        /* the file's, for messages */
    struct phrase format;    /* for the summary */
    size_t width;            /* cells in a row */
    size_t count;            /* 0 if it is not known beforehand */
    struct dictionary names; /* one for each column, or none */
    bool has_index;          /* the first column only numbers the rows */
    size_t label_place;      /* from 1, as if option target gave it; or 0 */
    bool decimal_comma;
    bool has_fractions; /* known not to fit in bytes */
    bool has_bytes;     /* every cell is a byte */
    bool wants_bytes;   /* set by the consumer, before any row: fill `bytes` alone */
    bool is_sparse;     /* it fills `entries` alone, and they are features as they stand */
    bool mostly_zeros;  /* it has columns, but its rows are best stored sparse */
    bool has_row_weights;
    bool has_groups;                 /* of neighbouring rows, which `starts_group` marks */
    const struct column_type *types; /* [width], or NULL */
    struct column_hint *hints;       /* [width], or NULL */
    struct dictionary real_words;    /* such as NA, which the source declares as values */
    struct phrase label_doubt;       /* why the last column may not hold the labels, or empty */
    bool has_clock;           /* a column rises down the rows, as if each were a step of a series */
    struct phrase own_labels; /* where `label` comes from, if the labels are in no column */
    const struct dictionary *own_columns; /* texts that are always carried, or NULL */
    struct dictionary other_parts;        /* as in psbc_data */
    struct shape shape;
    enum channel_axis channel_axis; /* in the file; a row has its channels last by now */
    /* That the rows have passed through; the source owns it. With an encoder, `bytes` is encoded.
     */
    struct front_end front_end;
    enum index_base index_base;
    bool base_is_certain;
    struct notices *notices; /* set by the consumer, to sum up those about columns */

    /* The current row, valid until the next. */
    size_t line;             /* from 1; a row's number where there are no lines */
    double done;             /* from 0 to 1, or negative if unknown */
    double *numbers;         /* [width] */
    const char **texts;      /* [width], or NULL where the source holds numbers */
    bool has_signs;          /* some number may have a currency or a percent sign */
    struct margins *margins; /* [width], which hold for the texts only if `has_margins` */
    bool has_margins;
    float weight;
    const uint8_t *bytes;
    psbc_sparse_row entries;
    struct entry_block *steps; /* [steps][channels]; the consumer may take it */
    bool starts_group;
    /* In a live stream: `next` would now have to wait; or, for that reason, it has just found no
     * row. */
    bool would_wait, is_paused;
    struct cell label;
    const char *const *own_cells;
    bool is_unreadable; /* it only keeps the place of a file among the predictions */
};

/* Refuses a width past the limits, and allocates the cells. */
psbc_status rows_set_width(struct row_source *rows, size_t width, bool with_texts);
/* Adds the next column's name, changed as pandas would if it is empty or repeated. */
psbc_status rows_add_name(struct row_source *rows, const char *name);
void rows_free(struct row_source *rows);

/* Image files, series and sparse rows have no columns to choose among: each value is a feature. */
static inline bool has_columns(const struct row_source *rows) {
    return (rows->traits & ROWS_IN_COLUMNS) && (!(rows->traits & ROWS_FROM_FILES) || rows->texts) &&
           !rows->is_sparse && !(rows->traits & ROWS_RECORDED);
}

static inline struct cell rows_cell(const struct row_source *rows, size_t column) {
    return (struct cell){rows->numbers[column], rows->texts ? rows->texts[column] : NULL};
}

static inline const char *rows_date_pattern(const struct row_source *rows, size_t column) {
    return rows->types ? rows->types[column].date_pattern : NULL;
}

static inline char rows_decimal_mark(const struct row_source *rows) {
    return rows->decimal_comma ? ',' : '.';
}

/* A weight from a cell of the current row. */
psbc_status rows_weight(const struct row_source *rows, size_t column, float *weight);

/* Allocates the hints, if the rows are for a model. */
psbc_status rows_start_hints(struct row_source *rows);
void rows_take_hint(const struct row_source *rows, size_t column, struct cell cell);

/* Whether the cell is one of the classes, perhaps with a mark at its end. */
bool names_class(const struct dictionary *classes, struct cell cell);
/* The name without its case, a final full stop or trailing zeros. */
struct phrase loose_spelling(const char *name);
/* Gives notice if two of the names have one loose spelling. */
psbc_status rows_notice_lookalikes(const struct row_source *rows, const struct dictionary *names,
                                   const char *where);

/* For files that were joined end to end, at the current line. */
void rows_notice_header_again(const struct row_source *rows);

/* "line 7" or "row 7". */
struct phrase rows_place(const struct row_source *rows, size_t line);
/* "column 'age'" or "column 3". */
struct phrase rows_column(const struct row_source *rows, size_t column);
/* "age" or "column 3". */
struct phrase rows_column_name(const struct row_source *rows, size_t column);
/* The column as a flag's value. */
struct phrase rows_column_argument(const struct row_source *rows, size_t column);

/* Bad data, in the file as a whole or in its current row. */
#define ROWS_FAIL(rows, format, ...) FAIL(PSBC_BAD_DATA, "%s: " format, (rows)->name, ##__VA_ARGS__)
#define ROW_FAIL(rows, format, ...)                                                                \
    FAIL(PSBC_BAD_DATA, "%s, %s: " format, (rows)->name, rows_place(rows, (rows)->line).text,      \
         ##__VA_ARGS__)

#endif
