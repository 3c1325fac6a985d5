/* What the two readers of dates share. */
#ifndef PSBC_DATA_CELLS_DATE_PARTS_H
#define PSBC_DATA_CELLS_DATE_PARTS_H

#include <stdbool.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400, POSIX_LAST_YEAR = 2068 };

/* A run of digits, or a month's name, which has 0 digits. */
struct date_part {
    int value;
    int digits;
};

bool date_take_digits(const char **at, int most, struct date_part *part);
bool date_take_month_name(const char **at, struct date_part *part);
/* Seconds ahead of UTC, from +01:00 or the like; 0 if there is no zone, and NaN for a faulty one.
 */
double date_take_zone(const char **at);
/* Seconds since 1970; NaN if there is no such day. */
double date_midnight(struct date_part year, struct date_part month, struct date_part day,
                     int last_year);

#endif
