/* Cuts text into records, and a record into cells (RFC 4180, with any delimiter). */
#ifndef PSBC_IO_CSV_RECORD_H
#define PSBC_IO_CSV_RECORD_H

#include "data/cells/cell.h"

/* Each line is one cell. */
enum { NO_DELIMITER = '\n' };

struct dialect {
    char delimiter; /* ' ' stands for any run of spaces and tabs */
    char decimal_mark;
    bool literal_quotes; /* a quote is a letter like any other */
    bool loose_quotes;   /* some stand where no program that quotes cells would put them */
};

/* Where cells go. Those past the capacity are counted and not kept. */
struct record {
    const char **texts;
    double *numbers;
    struct margins *margins; /* or NULL; they are filled only if `has_margins` */
    size_t capacity;
    size_t count;
    size_t filled;  /* the count without the empty cells at the end */
    bool has_signs; /* some number is more than plain digits */
    bool has_margins;
};

/* The '\n' that ends the record at `start`, or NULL if there is none before `end`. `stray_quote`
 * is set if a quote spans lines and is then closed in the middle of a cell. */
const char *record_end(const char *start, const char *end, char delimiter, bool *stray_quote);
/* Whether a quote in these whole lines stands elsewhere than round a cell, or doubled in one. */
bool has_loose_quotes(const char *start, const char *end, char delimiter);
/* Unquotes and trims the cells where they stand. `line` ends with a NUL in place of its '\n'. */
void record_split(char *line, struct dialect dialect, struct record *record);
bool record_lacks_numbers(const struct record *record);

#endif
