/* Dates under the patterns of Java's SimpleDateFormat, which ARFF uses. */
#include "base/memory.h"
#include "data/cells/date_parts.h"
#include "data/cells/dates.h"
#include "data/cells/numbers.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define NUMBER_FIELDS "yYMLwWDdFuHkKhmsS"
#define WORD_FIELDS "GEazZX"

/* A field is a run of one letter. Anything else stands for itself, as does all within quotes. */
struct piece {
    char letter;
    int count; /* 0 unless it is a field */
};

struct pattern {
    const char *at;
    bool quoted;
};

struct fields {
    struct date_part year, month, day;
    int days_into_year, hour;
    double seconds;
    enum { NO_HALF, MORNING, AFTERNOON } half;
};

static bool is_letter(char c) {
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

/* Its letter is 0 at the end. */
static struct piece next_piece(struct pattern *pattern) {
    for (; *pattern->at == '\''; pattern->quoted = !pattern->quoted) {
        if (*++pattern->at == '\'') {
            return (struct piece){*pattern->at++, 0};
        }
    }
    struct piece piece = {*pattern->at, 0};
    if (pattern->quoted || !is_letter(piece.letter)) {
        pattern->at += piece.letter != '\0';
        return piece;
    }
    for (; *pattern->at == piece.letter; pattern->at++) {
        piece.count++;
    }
    return piece;
}

bool is_date_pattern(const char *pattern) {
    struct pattern rest = {pattern, false};
    bool has_field = false;
    for (struct piece piece = next_piece(&rest); piece.letter; piece = next_piece(&rest)) {
        if (piece.count && !strchr(NUMBER_FIELDS WORD_FIELDS, piece.letter)) {
            return false;
        }
        has_field |= piece.count > 0;
    }
    return has_field && !rest.quoted;
}

static bool is_number_field(struct piece piece) {
    return piece.count && strchr(NUMBER_FIELDS, piece.letter) &&
           !(strchr("ML", piece.letter) && piece.count > 2);
}

/* NaN for a name that is unknown, or that several zones share. CST is America's, as in Java. */
static double zone_named(const char *name, size_t length) {
    static const struct {
        const char *name;
        int hours;
    } zones[] = {{"", 0},      {"Z", 0},     {"UTC", 0},   {"GMT", 0},   {"WET", 0},  {"WEST", 1},
                 {"BST", 1},   {"CET", 1},   {"CEST", 2},  {"EET", 2},   {"EEST", 3}, {"JST", 9},
                 {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}, {"EST", -5}, {"EDT", -4},
                 {"CST", -6},  {"CDT", -5},  {"MST", -7},  {"MDT", -6},  {"PST", -8}, {"PDT", -7}};
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        if (strlen(zones[i].name) == length && strncasecmp(name, zones[i].name, length) == 0) {
            return zones[i].hours * HOUR;
        }
    }
    return NAN;
}

static bool take_word(char letter, const char **at, struct fields *fields) {
    if (strchr("ML", letter)) {
        return date_take_month_name(at, &fields->month);
    }
    const char *word = *at;
    while (is_letter(**at)) {
        ++*at;
    }
    const size_t length = (size_t)(*at - word);
    if (strchr("zZX", letter)) {
        fields->seconds -= zone_named(word, length);
        fields->seconds -= **at == '+' || **at == '-' ? date_take_zone(at) : 0;
    } else if (letter == 'a') {
        fields->half = (*word | ' ') == 'p' ? AFTERNOON : MORNING;
        return length == 2 && (strncasecmp(word, "am", 2) == 0 || strncasecmp(word, "pm", 2) == 0);
    }
    return *at > word;
}

/* Whether the value is within the field's range. The days of the week add nothing. */
static bool set_field(struct piece piece, struct date_part part, struct fields *fields) {
    switch (piece.letter) {
    case 'y':
    case 'Y':
        fields->year = (struct date_part){part.value, piece.count < 3 && part.digits == 2 ? 2 : 4};
        return part.value < 10000 && (part.value > 0 || fields->year.digits == 2);
    case 'M':
    case 'L':
        fields->month = (struct date_part){part.value, 2};
        return true;
    case 'd':
        fields->day = (struct date_part){part.value, 2};
        return true;
    case 'D':
    case 'w':
        if (part.value < 1 || part.value > (piece.letter == 'D' ? 366 : 53)) {
            return false;
        }
        fields->days_into_year = (part.value - 1) * (piece.letter == 'D' ? 1 : 7);
        return true;
    case 'H':
    case 'k':
    case 'K':
    case 'h':
        fields->hour = piece.letter == 'k' ? part.value % 24 : part.value;
        return part.value <= 24;
    case 'm':
    case 's':
        fields->seconds += (double)part.value * (piece.letter == 'm' ? MINUTE : 1);
        return part.value < 60 + (piece.letter == 's');
    case 'S':
        fields->seconds += part.value / pow(10, part.digits > 3 ? part.digits : 3);
        return true;
    default:
        return true;
    }
}

/* A number that another follows at once has as many digits as its field has letters. */
static bool take_fields(const char *pattern, const char *at, struct fields *fields) {
    enum { MOST_DIGITS = 9 };
    /* Java means minutes by mm, but those who write dd/mm/yyyy do not. */
    bool m_is_month = strchr(pattern, 'd') && !strpbrk(pattern, "ML");
    struct pattern rest = {pattern, false};
    bool fits = true;
    for (struct piece piece = next_piece(&rest), next; fits && piece.letter; piece = next) {
        next = next_piece(&rest);
        m_is_month &= !(piece.count && strchr("HkKh", piece.letter));
        piece.letter =
            (char)(piece.count && piece.letter == 'm' && m_is_month ? 'M' : piece.letter);
        at += piece.count ? strspn(at, " ") : 0;
        struct date_part part;
        if (!piece.count) {
            fits = *at == piece.letter;
            at += fits;
        } else if (is_number_field(piece)) {
            const bool is_cut = is_number_field(next) && piece.count < MOST_DIGITS;
            fits = date_take_digits(&at, is_cut ? piece.count : MOST_DIGITS, &part) &&
                   set_field(piece, part, fields);
        } else {
            fits = take_word(piece.letter, &at, fields);
        }
    }
    return fits && !*at;
}

/* Writers often declare ISO's form, and then leave out the time or add one. */
struct date text_to_date_as(const char *pattern, const char *text, int last_year) {
    if (!pattern || strncasecmp(pattern, "yyyy-MM-dd", strlen("yyyy-MM-dd")) == 0) {
        const struct date usual = text_to_date(text, last_year);
        if (!pattern || !isnan(usual.seconds[DATES_UNSTATED])) {
            return usual;
        }
    }
    /* A day without a year is in 2000, which has every day. */
    struct fields fields = {
        {strpbrk(pattern, "MLD") ? 2000 : 1970, 4}, .month = {1, 0}, .day = {1, 1}};
    if (!take_fields(pattern, text, &fields)) {
        return (struct date){{NAN, NAN, NAN}, -1};
    }
    if (strpbrk(pattern, "ML") && !strchr(pattern, 'd') && strchr(pattern, 'D')) {
        fields.day.value += fields.days_into_year; /* as in DD/MM/YYYY */
    }
    const int days = strpbrk(pattern, "ML") ? 0 : fields.days_into_year;
    const int hour = fields.half ? fields.hour % 12 + 12 * (fields.half == AFTERNOON) : fields.hour;
    const double seconds = date_midnight(fields.year, fields.month, fields.day,
                                         last_year ? last_year : POSIX_LAST_YEAR) +
                           days * DAY + hour * HOUR + fields.seconds;
    return (struct date){{seconds, seconds, seconds},
                         fields.year.digits == 2 ? fields.year.value : -1};
}
