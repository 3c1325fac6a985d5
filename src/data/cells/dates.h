/* Dates as tables write them. */
#ifndef PSBC_DATA_CELLS_DATES_H
#define PSBC_DATA_CELLS_DATES_H

#include "data/schema.h"

/* Seconds since 1970 under each enum date_order; NaN where the text is no date in that order, and
 * under DATES_UNSTATED where the order matters. */
struct date {
    double seconds[DATE_ORDERS];
    int short_year; /* a year that was written with two digits, or -1 */
};

/* A year of two digits is the latest with them up to `last_year`, where 0 stands for POSIX's 2068.
 * A month without a day is its first, and a day without a year is in 2000. */
struct date text_to_date(const char *text, int last_year);
/* In either order of day and month. */
bool may_be_date(const char *text);

/* The same under a pattern of Java's SimpleDateFormat, such as "ddMMyyyy HH:mm", or under none. */
struct date text_to_date_as(const char *pattern, const char *text, int last_year);
/* Whether the pattern has a field, and no letter that Java would refuse. */
bool is_date_pattern(const char *pattern);

/* The `last_year` that suits a column with these years of two digits. They are in the past, unless
 * they all lie within half a century that has begun by next year. `unsure` is set if one of them
 * could be either in the past or in the next few decades. */
int last_year_for(const bool short_years[100], int this_year, bool *unsure);
int current_year(void);

#endif
