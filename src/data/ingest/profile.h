/* A pass over training rows that learns what each column holds. */
#ifndef PSBC_DATA_INGEST_PROFILE_H
#define PSBC_DATA_INGEST_PROFILE_H

#include "data/counter.h"
#include "data/ingest/roles.h"

enum { MAX_DISTINCT_WORDS = 1 << 20 };

/* The lines of lent rows are numbered from here on. */
#define LENT_LINES (SIZE_MAX / 2)

struct value_range {
    double min, max;
    size_t count;
    bool inexact; /* float32 would round some value */
};

/* The first cell that was not of some kind. */
struct counterexample {
    char *text; /* NULL if there was none */
    size_t line;
};

/* Kept only for a column that has words, or whose numbers may be categories or IDs. */
struct word_counts {
    struct dictionary seen; /* stops growing at MAX_DISTINCT_WORDS */
    uint32_t *counts;       /* [seen.count] */
    size_t cells;           /* that are words, of which: */
    size_t markers, truths, durations, fractions;
    size_t distinct_numbers, distinct_markers;
    bool short_years[100];
    struct value_range dates[DATE_ORDERS];
    struct counterexample not_number, not_date[DATE_ORDERS];
};

struct column_profile {
    struct value_range numbers;
    struct word_counts *words;
    struct counter counter;
    size_t signed_numbers; /* those with a currency or a percent sign */
    char sign[UNIT_CAPACITY], other_sign[UNIT_CAPACITY];
    size_t other_sign_line;
    bool has_marker;    /* some missing cell was written out, as ? or NA is */
    bool names_numbers; /* numbers go into words->seen too */
};

struct table_profile {
    const struct row_source *rows, *lent_rows; /* the second may be NULL */
    struct roles *roles;
    struct schema *schema;          /* has the markers of missing cells from the start */
    struct column_profile *columns; /* [rows->width] */
    size_t row_count, counted_rows; /* the second are those that the counters have seen */
    bool found_words;               /* in a column that was expected to hold numbers */
};

psbc_status profile_start(struct table_profile *profile);
psbc_status profile_take_row(struct table_profile *profile);
/* Whether a column mixed numbers and words, or had numbers too long for a double, so that
 * the profile was reset for a closer look. */
bool profile_needs_another_pass(struct table_profile *profile);
void profile_restart_counters(struct table_profile *profile);
/* "line 7", or "line 7 of more.csv" for a lent row. */
struct phrase profile_place(const struct table_profile *profile, size_t line);
void profile_clear(struct table_profile *profile);

/* Whether the column's name is one that IDs have, in a file whose numbers may be left out. */
bool profile_has_id_name(const struct table_profile *profile, size_t column);

#endif
