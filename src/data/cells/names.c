#include "data/cells/names.h"

#include "base/memory.h"
#include "base/unicode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/* The digits after the mark of a plain decimal that is not whole; otherwise 0. */
static size_t decimals_of(const char *text) {
    const char *mark = text + (*text == '-');
    mark += strspn(mark, "0123456789");
    const size_t count = *mark == '.' || *mark == ',' ? strspn(mark + 1, "0123456789") : 0;
    return count && !mark[1 + count] && strspn(mark + 1, "0") < count ? count : 0;
}

static bool has_trailing_zero(const char *text) {
    return decimals_of(text) > 0 && text[strlen(text) - 1] == '0' && strlen(text) < NUMBER_CAPACITY;
}

/* The digits after the E of a text such as 4E00; otherwise 0. Programs write a point or a sign. */
static size_t bare_exponent_of(const char *text) {
    const char *mark = text + strspn(text, "0123456789");
    const size_t count = mark > text && (*mark | ' ') == 'e' ? strspn(mark + 1, "0123456789") : 0;
    return count && !mark[1 + count] ? count : 0;
}

const char *cell_code(struct cell cell, char buffer[NUMBER_CAPACITY]) {
    if (cell.text && bare_exponent_of(cell.text)) {
        return cell.text;
    }
    if (!cell.text || !(cell.number > floor(cell.number)) || !has_trailing_zero(cell.text)) {
        return cell_name(cell, buffer);
    }
    memcpy(buffer, cell.text, strlen(cell.text) + 1);
    buffer[strcspn(buffer, ".,")] = '.';
    return buffer;
}

bool zeros_are_significant(const struct dictionary *codes) {
    size_t some = 0;
    bool varied = false;
    bool zeros = false;
    bool words = false;
    size_t exponent = 0;
    for (size_t i = 0; i < codes->count; i++) {
        const size_t decimals = decimals_of(codes->words[i]);
        varied |= decimals && some && decimals != some;
        some = decimals ? decimals : some;
        zeros |= has_trailing_zero(codes->words[i]);
        words |= isnan(text_to_number(codes->words[i], '.'));
        exponent = size_max(exponent, bare_exponent_of(codes->words[i]));
    }
    return (zeros && varied) || exponent > (words ? 0 : 1);
}

const char *code_to_name(const char *code, char buffer[NUMBER_CAPACITY]) {
    return has_trailing_zero(code) || bare_exponent_of(code)
               ? cell_name((struct cell){text_to_number(code, '.'), code}, buffer)
               : code;
}

/* Format version 1 kept names that were not normalised, so the text itself is tried before that. */
psbc_status names_find(const struct dictionary *names, struct cell cell, size_t *index) {
    char buffer[NUMBER_CAPACITY];
    *index = dictionary_find(names, cell_code(cell, buffer));
    if (*index != NOWHERE || !cell.text) {
        return PSBC_OK;
    }
    *index = dictionary_find(names, cell_name(cell, buffer));
    *index = *index != NOWHERE ? *index : dictionary_find(names, cell.text);
    char *normal = NULL;
    TRY(*index == NOWHERE ? text_normalise(cell.text, &normal) : PSBC_OK);
    *index = normal ? dictionary_find(names, normal) : *index;
    free(normal);
    return PSBC_OK;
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
