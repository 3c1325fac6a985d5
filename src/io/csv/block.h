/* Consecutive lines of a CSV file that are each one record, and so can be split side by side. */
#ifndef PSBC_IO_CSV_BLOCK_H
#define PSBC_IO_CSV_BLOCK_H

#include "io/csv/record.h"
#include "io/stream/text.h"

/* All 0 before block_start(). */
struct block {
    size_t width, capacity, threads; /* cells in a row, and rows */
    size_t count, taken, first_line;
    struct dialect dialect;
    char **lines;
    struct record *records;
    void *memory; /* the caller frees it */
};

psbc_status block_start(struct block *block, size_t width, size_t threads);
/* Consumes and splits the text's next whole lines. It stops short of any that has one of the
 * letters in `stops`. The text must not be extended until they have all been taken. */
void block_fill(struct block *block, struct text *text, struct dialect dialect, const char *stops);
/* Copies out the next record, and returns the number of its line. */
size_t block_take(struct block *block, struct record *record);

#endif
