#include "data/cells/cell.h"

#include "base/memory.h"
#include "data/cells/names.h"

#include <math.h>
#include <string.h>
#include <strings.h>

const char accounting_dash[] = "-";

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

char *cell_trim_to_margins(char *start, char *end, struct margins *margins) {
    char *first = start;
    char *last = end;
    for (size_t length = 1; length > 0; first += length) {
        length = blank_length(first, last, false);
    }
    for (size_t length = 1; length > 0; last -= length) {
        length = blank_length(first, last, true);
    }
    *margins = (struct margins){(uint32_t)(first - start), (uint32_t)(end - last), *last};
    *last = '\0';
    return first;
}

char *cell_trim(char *start, char *end) {
    return cell_trim_to_margins(start, end, &(struct margins){0});
}

double text_to_truth(const char *text) {
    if (strcasecmp(text, "true") == 0) {
        return 1;
    }
    return strcasecmp(text, "false") == 0 ? 0 : NAN;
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

bool marks_spreadsheet_error(const char *text) {
    return text[0] == '#' && text[1] &&
           (strchr("!?#", text[strlen(text) - 1]) || strncmp(text, "#N/A", 4) == 0 ||
            strcmp(text, "#NA") == 0 || strcmp(text, "#NV") == 0);
}

bool marks_missing_number(const char *text, const struct schema *schema) {
    static const char *const words[] = {
        "-",         "--",     "---",     "\u2013",  "\u2014",   ".",        "..",
        "._",        "na",     "n/a",     "n.a.",    "nan",      "-nan",     "nan(ind)",
        "-nan(ind)", "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan", "none",     "null",
        "(null)",    "<null>", "nil",     "missing", "unknown",  "undefined"};
    /* SAS and Stata have .a to .z. */
    bool found = marks_spreadsheet_error(text) ||
                 (text[0] == '.' && (text[1] | ' ') >= 'a' && (text[1] | ' ') <= 'z' && !text[2]);
    for (size_t i = 0; !found && i < COUNT_OF(words); i++) {
        found = (text[0] | ' ') == (words[i][0] | ' ') && strcasecmp(text, words[i]) == 0;
    }
    return found && !(schema && dictionary_has(&schema->not_missing, text));
}
