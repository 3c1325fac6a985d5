/* Tells the clocks and counters of a sheet from its channels. */
#ifndef PSBC_IO_RECORDINGS_CLOCKS_H
#define PSBC_IO_RECORDINGS_CLOCKS_H

#include "io/recordings/sheet.h"

/* How a column moves from each value to the next, within recordings. All zero is a start. */
struct course {
    size_t moves, rises, falls;
    size_t even_rises; /* by as much as the one before */
    size_t changes;    /* where the label stays */
    double largest;
};

void course_take(struct course *course, const struct sheet *sheet, struct lines_span span,
                 size_t column);
/* 0 for a column that is no clock or counter. Of the others, the highest tells the time best. */
int clock_rank(const struct sheet *sheet, size_t column, const struct course *course);
/* Whether many lines share each of its ticks. */
bool is_coarse(const struct course *course);
/* The seconds that it counts in, or 0 if nothing tells. */
double clock_unit(const struct sheet *sheet, size_t column, const struct course *course);
/* The usual rise from a value to the next that differs; 0 if it never rises. */
double usual_rise(const struct sheet *sheet, struct lines_span span, size_t column);

/* Brings each ID's lines together, in the order in which the IDs first come, and sorts them by
 * their clock. `ends` gets each recording's, and is the caller's to free. A sheet without IDs is
 * one recording, and is sorted only if it is far from in order. */
psbc_status sheet_sort(struct sheet *sheet, size_t **ends, size_t *count);

#endif
