/* Lines of a table that are steps of recordings, held as numbers. */
#ifndef PSBC_IO_RECORDINGS_SHEET_H
#define PSBC_IO_RECORDINGS_SHEET_H

#include "data/ingest/roles.h"

/* The columns whose texts are kept. The carried ones follow. */
enum { KEPT_ID, KEPT_LABEL, KEPT_STAMP, KEPT_CARRIED };

struct sheet_column {
    enum use use;
    size_t numbers, times, words; /* of its cells. Times were written as dates or durations */
    size_t first_word_line;
    char first_word[48];
};

/* All zero is empty. */
struct sheet {
    size_t width, lines, capacity;
    bool named;
    struct dictionary names;      /* "column 3" without a header */
    struct sheet_column *columns; /* [width] */
    double *cells;            /* [lines][width]: times in seconds, and NaN for all but numbers */
    size_t *kept, kept_count; /* columns, or NOWHERE */
    size_t *texts;            /* [lines][kept_count] places in `letters` */
    char *letters;
    size_t letter_count, letter_capacity;
    struct schema markers; /* for its words that mark missing cells */
};

/* Lines that follow one another. */
struct lines_span {
    size_t first, end;
};

/* Takes the table's columns and their roles. It keeps the texts of the carried ones, and of those
 * that the caller then sets in `kept`. */
psbc_status sheet_start(const struct row_source *table, const struct roles *roles,
                        struct sheet *sheet);
/* Adds the table's current row. */
psbc_status sheet_add(struct sheet *sheet, const struct row_source *table);
/* Forgets the lines. */
void sheet_empty(struct sheet *sheet);
/* Puts line order[i] in place i. */
psbc_status sheet_reorder(struct sheet *sheet, const uint32_t *order);
void sheet_clear(struct sheet *sheet);

/* The column of that name, whatever its case, blanks and underscores, or else NOWHERE. */
psbc_status sheet_find(const struct sheet *sheet, const char *name, size_t *column);
/* A date or a duration in seconds, or else NaN. */
double seconds_in_cell(const struct row_source *table, size_t column);

static inline double sheet_cell(const struct sheet *sheet, size_t line, size_t column) {
    return sheet->cells[line * sheet->width + column];
}

/* Empty where no such column is kept. */
static inline const char *sheet_text(const struct sheet *sheet, size_t line, size_t kept) {
    return sheet->letters + sheet->texts[line * sheet->kept_count + kept];
}

static inline bool holds_times(const struct sheet_column *column) {
    return column->times > column->numbers + column->words;
}

/* Whether it could be a channel or a clock. */
static inline bool holds_values(const struct sheet_column *column) {
    return column->use <= USE_NUMERIC && column->numbers + column->times > column->words;
}

#endif
