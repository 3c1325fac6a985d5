/* Tells whether a column only numbers the rows, which gives the label away in a sorted file. */
#ifndef PSBC_DATA_COUNTER_H
#define PSBC_DATA_COUNTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zero before the first value. */
struct counter {
    bool ruled_out;
    size_t count, rises, unit_steps, last_line;
    int64_t first, last, min, max;
    uint64_t sum, squares; /* of the values less the first, modulo 2^64 */
};

/* `line` tells how many rows were passed over since the last value. */
void counter_take(struct counter *counter, double value, size_t line);
/* Whole numbers that only rise or only fall, and mostly by 1 a row. */
bool counter_is_in_order(const struct counter *counter);
/* Each whole number of a range once, as when rows are shuffled after they were numbered. */
bool counter_is_shuffled(const struct counter *counter);

#endif
