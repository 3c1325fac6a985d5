/* Numbers as people and spreadsheets write them: with grouped digits, signs, units or fractions. */
#ifndef PSBC_DATA_CELLS_QUANTITIES_H
#define PSBC_DATA_CELLS_QUANTITIES_H

#include "data/cells/numbers.h"

struct quantity {
    double value;             /* a percentage is divided by 100 */
    char unit[UNIT_CAPACITY]; /* "", "%", a currency, or a short word such as "mm" */
    bool is_number;           /* the unit is not such a word */
};

/* Reads -$1,200.50, 1.200,50 EUR, (35) for -35, $ - for 0, 12%, 39.1 mm, and the like. */
bool text_to_quantity(const char *text, char decimal_mark, struct quantity *quantity);
/* NaN unless `text` is a plain number, infinity, or a quantity that `is_number`. */
double text_to_number(const char *text, char decimal_mark);
/* 3/4 or -2 1/16; otherwise NaN. */
double text_to_fraction(const char *text);

#endif
