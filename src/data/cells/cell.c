#include "data/cells/cell.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* From here up, a double no longer holds every whole number. */
#define WHOLE_LIMIT 0x1p53

/* The length of the blank that starts the text, or ends it if `at_end`; 0 if there is none. */
static size_t blank_length(const char *start, const char *end, bool at_end) {
    /* The no-break, zero-width and ideographic spaces, and a stray byte-order mark. */
    static const char *const wide_blanks[] = {"\u00a0", "\u200b", "\u3000", "\ufeff"};
    if (start == end) {
        return 0;
    }
    const unsigned char edge = (unsigned char)(at_end ? end[-1] : *start);
    if (edge < 0x80) {
        return edge <= ' ';
    }
    for (size_t i = 0; i < COUNT_OF(wide_blanks); i++) {
        const size_t length = strlen(wide_blanks[i]);
        if (length <= (size_t)(end - start) &&
            memcmp(at_end ? end - length : start, wide_blanks[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

char *cell_trim(char *start, char *end) {
    for (size_t length = 1; length > 0; start += length) {
        length = blank_length(start, end, false);
    }
    for (size_t length = 1; length > 0; end -= length) {
        length = blank_length(start, end, true);
    }
    *end = '\0';
    return start;
}

double text_to_truth(const char *text) {
    if (strcasecmp(text, "true") == 0) {
        return 1;
    }
    return strcasecmp(text, "false") == 0 ? 0 : NAN;
}

/* Every row's label comes through here, and snprintf would take as long as the rest of the row. */
static const char *whole_name(long long number, char buffer[NUMBER_CAPACITY]) {
    char *at = buffer + NUMBER_CAPACITY - 1;
    *at = '\0';
    for (long long rest = llabs(number); rest > 0 || !*at; rest /= 10) {
        *--at = (char)('0' + rest % 10);
    }
    if (number < 0) {
        *--at = '-';
    }
    return at;
}

static const char *number_name(double number, char buffer[NUMBER_CAPACITY]) {
    if (fabs(number) < WHOLE_LIMIT && number == floor(number)) {
        return whole_name((long long)number, buffer);
    }
    /* 0.1 that has been through float32 is still 0.1. */
    const double rounded = round(number * 1e6) / 1e6;
    number_format(fabs(number) < 16 && (float)rounded == number ? rounded : number, buffer);
    return buffer;
}

const char *cell_text(struct cell cell, char buffer[NUMBER_CAPACITY]) {
    if (cell.text) {
        return cell.text;
    }
    return isnan(cell.number) ? "" : number_name(cell.number, buffer);
}

const char *cell_name(struct cell cell, char buffer[NUMBER_CAPACITY]) {
    const char *text = cell.text;
    /* Codes such as 007, and those too long for a double, keep their spelling. */
    if (text && fabs(cell.number) < WHOLE_LIMIT && !(text[0] == '0' && is_digit(text[1])) &&
        text[strspn(text, "0123456789+-.,eE\u2212")] == '\0') {
        return number_name(cell.number, buffer);
    }
    return cell_text(cell, buffer);
}

bool cell_is_blank(struct cell cell, const struct dictionary *exceptions) {
    static const char *const usual[] = {"?",    "NA",   "N/A",  "n/a",  "NaN",  "nan", "NAN",
                                        "-nan", "null", "NULL", "#N/A", "<NA>", "NaT", "\\N"};
    if (!isnan(cell.number)) {
        return false;
    }
    if (!cell.text || !*cell.text) {
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if (cell.text[0] == usual[i][0] && strcmp(cell.text, usual[i]) == 0) {
            return !exceptions || !dictionary_has(exceptions, cell.text);
        }
    }
    return false;
}

bool cell_is_missing(struct cell cell, const struct schema *schema) {
    char buffer[NUMBER_CAPACITY];
    return cell_is_blank(cell, &schema->not_missing) ||
           (schema->missing.count && dictionary_has(&schema->missing, cell_name(cell, buffer)));
}

static int compare_words(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int compare_numbers(const void *a, const void *b) {
    const double x = text_to_number(*(const char *const *)a, '.');
    const double y = text_to_number(*(const char *const *)b, '.');
    return x == y ? compare_words(a, b) : (x > y) - (x < y);
}

void names_sort(const char **names, size_t count) {
    bool numeric = true;
    for (size_t i = 0; i < count && numeric; i++) {
        numeric = !isnan(text_to_number(names[i], '.'));
    }
    qsort(names, count, sizeof *names, numeric ? compare_numbers : compare_words);
}
