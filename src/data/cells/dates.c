/* strptime would follow the locale's month names. */
#include "data/cells/dates.h"

#include "data/cells/date_parts.h"
#include "data/cells/numbers.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { MONTHS = 12, CENTURY = 100 };

bool date_take_digits(const char **at, int most, struct date_part *part) {
    *part = (struct date_part){0};
    for (; is_digit(**at) && part->digits < most; ++*at) {
        part->value = part->value * 10 + (**at - '0');
        part->digits++;
    }
    return part->digits > 0;
}

bool date_take_month_name(const char **at, struct date_part *part) {
    static const char *const names[MONTHS] = {"january",   "february", "march",    "april",
                                              "may",       "june",     "july",     "august",
                                              "september", "october",  "november", "december"};
    size_t length = 0;
    while (((*at)[length] | ' ') >= 'a' && ((*at)[length] | ' ') <= 'z') {
        length++;
    }
    for (int month = 0; month < MONTHS && length >= 3; month++) {
        if (strncasecmp(*at, names[month], length) == 0) {
            *part = (struct date_part){month + 1, 0};
            *at += length;
            return true;
        }
    }
    return false;
}

static bool take_char(const char **at, char wanted) {
    const bool found = **at == wanted;
    *at += found;
    return found;
}

double date_take_zone(const char **at) {
    const int sign = (**at == '+') - (**at == '-');
    if (sign == 0) {
        *at += strcmp(*at, "Z") == 0 || strcmp(*at, "UTC") == 0 || strcmp(*at, "GMT") == 0
                   ? strlen(*at)
                   : 0;
        return 0;
    }
    ++*at;
    struct date_part hours;
    struct date_part minutes;
    if (!date_take_digits(at, 2, &hours)) {
        return NAN;
    }
    (void)take_char(at, ':');
    (void)date_take_digits(at, 2, &minutes);
    struct date_part seconds = {0};
    (void)(take_char(at, ':') && date_take_digits(at, 2, &seconds));
    return sign * (hours.value * HOUR + minutes.value * MINUTE + seconds.value);
}

/* What follows a date, in seconds from midnight UTC; NaN unless it is nothing or a time. */
static double time_of_day(const char *at) {
    if (!*at) {
        return 0;
    }
    at += strspn(at, "T, ");
    struct date_part hours;
    struct date_part minutes;
    double seconds = 0;
    if (!date_take_digits(&at, 2, &hours) || !take_char(&at, ':') ||
        !date_take_digits(&at, 2, &minutes)) {
        return NAN;
    }
    if (take_char(&at, ':') && is_digit(*at)) {
        at = scan_number(at, '.', &seconds);
    }
    if (!at || hours.value > 24 || minutes.value > 59 || seconds >= 61) {
        return NAN;
    }
    (void)take_char(&at, ' ');
    if (strcasecmp(at, "am") == 0 || strcasecmp(at, "pm") == 0) {
        hours.value = hours.value % 12 + ((*at | ' ') == 'p' ? 12 : 0);
        at += 2;
    }
    seconds += hours.value * HOUR + minutes.value * MINUTE - date_take_zone(&at);
    return *at ? NAN : seconds;
}

static int days_before_year(int year) {
    const int past = year - 1;
    return 365 * past + past / 4 - past / 100 + past / 400;
}

double date_midnight(struct date_part year, struct date_part month, struct date_part day,
                     int last_year) {
    static const int before[MONTHS + 1] = {0,   31,  59,  90,  120, 151, 181,
                                           212, 243, 273, 304, 334, 365};
    if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 ||
        day.digits > 2 || month.value < 1 || month.value > MONTHS || day.value < 1) {
        return NAN;
    }
    const int full = year.digits == 4 ? year.value : last_year - (last_year - year.value) % CENTURY;
    const int leap = days_before_year(full + 1) - days_before_year(full) - 365;
    const int index = before[month.value - 1] + (month.value > 2 ? leap : 0) + day.value - 1;
    if (index >= before[month.value] + (month.value >= 2 ? leap : 0)) {
        return NAN;
    }
    return (double)(days_before_year(full) - days_before_year(1970) + index) * DAY;
}

/* Reads three parts, and notes what separates the first two. Returns what follows, or NULL. */
static const char *take_parts(const char *at, struct date_part parts[3], char *separator) {
    for (size_t i = 0; i < 3; i++) {
        if (!date_take_digits(&at, 4, &parts[i]) && !date_take_month_name(&at, &parts[i])) {
            return NULL;
        }
        const size_t gap = i < 2 ? strspn(at, "-/., ") : 0;
        if (i == 0) {
            *separator = *at;
        }
        const bool numeric = parts[0].digits && (i == 0 || parts[1].digits);
        if ((i < 2 && (gap == 0 || gap > 2)) ||
            (i == 1 && numeric && (*at != *separator || *at == ',' || *at == ' '))) {
            return NULL;
        }
        at += gap;
    }
    return is_digit(*at) ? NULL : at;
}

static const char *after_weekday(const char *text) {
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    const size_t length = is_digit(*text) ? 0 : strcspn(text, ", ");
    for (size_t day = 0; day < 7 && length >= 3; day++) {
        if (strncasecmp(text, names[day], length) == 0) {
            return text + length + strspn(text + length, ", ");
        }
    }
    return text;
}

/* Mar-24, March 2024, 2024-03 and 19-Mar. */
static struct date two_part_date(const char *at, int last_year) {
    struct date_part parts[2] = {{0}};
    const struct date_part first_day = {1, 1};
    const bool first = date_take_digits(&at, 4, &parts[0]) || date_take_month_name(&at, &parts[0]);
    const bool dashed = first && take_char(&at, '-');
    const bool whole =
        first && (dashed || take_char(&at, ' ')) &&
        (date_take_digits(&at, 4, &parts[1]) || date_take_month_name(&at, &parts[1])) && !*at;
    double seconds = NAN;
    int short_year = -1;
    if (whole && parts[0].digits == 0 && (dashed || parts[1].digits == 4)) {
        seconds = date_midnight(parts[1], parts[0], first_day, last_year);
        short_year = parts[1].digits == 2 ? parts[1].value : -1;
    } else if (whole && dashed && parts[0].digits == 4 && parts[1].digits == 2 &&
               parts[0].value / CENTURY >= 19 && parts[0].value / CENTURY <= 20) {
        seconds = date_midnight(parts[0], parts[1], first_day, last_year);
    } else if (whole && dashed && parts[1].digits == 0) {
        seconds = date_midnight((struct date_part){2000, 4}, parts[1], parts[0], last_year);
    }
    return (struct date){{seconds, seconds, seconds}, short_year};
}

struct date text_to_date(const char *text, int last_year) {
    last_year = last_year ? last_year : POSIX_LAST_YEAR;
    struct date_part parts[3];
    char separator = 0;
    const char *rest = take_parts(after_weekday(text), parts, &separator);
    /* 1.2.10 is a version. */
    if (!rest || (separator == '.' && parts[0].digits + parts[1].digits + parts[2].digits < 6)) {
        return two_part_date(text, last_year);
    }
    const double time = time_of_day(rest);
    if (parts[0].digits == 4) {
        const double seconds = date_midnight(parts[0], parts[1], parts[2], last_year) + time;
        return (struct date){{seconds, seconds, seconds}, -1};
    }
    const int short_year = parts[2].digits == 2 ? parts[2].value : -1;
    const double day_first = date_midnight(parts[2], parts[1], parts[0], last_year) + time;
    const double month_first = date_midnight(parts[2], parts[0], parts[1], last_year) + time;
    const double either = isnan(day_first) ? month_first : day_first;
    if (!parts[0].digits || !parts[1].digits) {
        return (struct date){{either, either, either}, short_year};
    }
    /* Those who write dates with dots put the day first. */
    const bool ambiguous = separator != '.' && (day_first < month_first || day_first > month_first);
    return (struct date){{ambiguous ? NAN : either, day_first, month_first}, short_year};
}

/* How many years in a row, from `year` on in the direction of `step`, are absent. */
static int gap_from(const bool short_years[CENTURY], int year, int step) {
    int gap = 0;
    while (gap < CENTURY && !short_years[(year + step * gap) % CENTURY]) {
        gap++;
    }
    return gap;
}

int last_year_for(const bool short_years[CENTURY], int this_year, bool *unsure) {
    enum { DECADES_AHEAD = 40 };
    const int clear = gap_from(short_years, this_year + 1, 1);
    *unsure = clear < DECADES_AHEAD;
    for (int last = this_year + 1; *unsure && last <= this_year + CENTURY / 2; last++) {
        const int gap = gap_from(short_years, last + 1, 1);
        const int first = last + 1 + gap - CENTURY;
        if (short_years[last % CENTURY] && gap >= CENTURY / 2 && first <= this_year + 1) {
            return last + gap / 2;
        }
    }
    /* Halfway through the years that are absent, which leaves room for later rows on both sides. */
    const int halfway = this_year + (clear - gap_from(short_years, this_year, -1)) / 2;
    return halfway > this_year ? halfway : this_year;
}

int current_year(void) {
    const time_t now = time(NULL);
    struct tm parts;
    return gmtime_r(&now, &parts) ? 1900 + parts.tm_year : 2000;
}

bool may_be_date(const char *text) {
    const struct date date = text_to_date(text, 0);
    return !isnan(date.seconds[DATES_DAY_FIRST]) || !isnan(date.seconds[DATES_MONTH_FIRST]);
}
