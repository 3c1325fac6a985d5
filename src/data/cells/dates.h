/* Dates as tables write them. */
#ifndef PSBC_DATA_CELLS_DATES_H
#define PSBC_DATA_CELLS_DATES_H

#include "data/schema.h"

/* Seconds since 1970 under each enum date_order; NaN where the text is no date in that order, and
 * under DATES_UNSTATED where the order matters. */
struct date {
    double seconds[DATE_ORDERS];
};
struct date text_to_date(const char *text);

#endif
