/* A pass over training rows that learns what each column holds, and the schema drawn from it. */
#ifndef PSBC_DATA_INGEST_PROFILE_H
#define PSBC_DATA_INGEST_PROFILE_H

#include "data/ingest/roles.h"

enum { MAX_DISTINCT_WORDS = 1 << 20 };

struct range {
    double min, max;
    size_t count;
    bool inexact; /* float32 would round some value */
};

/* The first cell that was not of some kind. */
struct exception {
    char *text; /* NULL if there was none */
    size_t line;
};

/* Kept only for a column that has words, or whose numbers may be categories or IDs. */
struct word_tally {
    struct dictionary seen; /* stops growing at MAX_DISTINCT_WORDS */
    uint32_t *counts;       /* [seen.count] */
    size_t capacity;
    size_t cells, truths, distinct_numbers;
    struct range dates[DATE_ORDERS];
    struct exception not_number, not_date[DATE_ORDERS];
};

struct tally {
    struct range numbers;
    struct word_tally *words;
    bool names_numbers; /* numbers go into words->seen too */
};

struct survey {
    const struct rows *rows;
    struct roles *roles;
    struct schema *schema; /* has the markers of missing cells from the start */
    struct tally *tallies; /* [rows->width] */
    bool met_words;        /* in a column that was expected to hold numbers */
};

psbc_status survey_start(struct survey *survey);
psbc_status survey_take_row(struct survey *survey);
/* Whether a column mixed numbers and words, so that the survey was reset for a closer look. */
bool survey_needs_another_pass(struct survey *survey);
void survey_clear(struct survey *survey);

/* Whether the column's name is one that IDs have, in a file whose numbers may be left out. */
bool survey_has_id_name(const struct survey *survey, size_t column);
/* Fills the schema's features and columns, and the roles' sources. */
psbc_status survey_choose_columns(struct survey *survey);

#endif
