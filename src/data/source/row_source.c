#include "data/source/row_source.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* About what a column costs while its rows are read, whatever their number. */
enum { BYTES_PER_COLUMN = 256, BYTES_PER_SPARSE_COLUMN = 40 };

psbc_status rows_set_width(struct row_source *rows, size_t width, bool with_texts) {
    if (width == 0 || width > MAX_FEATURES) {
        return ROWS_FAIL(rows, "a row must have from 1 to %d columns, not %zu", MAX_FEATURES,
                         width);
    }
    TRY(request_check_size(rows->request, rows->name, 1, width,
                           rows->is_sparse ? BYTES_PER_SPARSE_COLUMN : BYTES_PER_COLUMN));
    rows->width = width;
    free(rows->numbers);
    free(rows->texts);
    free(rows->margins);
    rows->numbers = NEW(double, width);
    rows->texts = with_texts ? NEW(const char *, width) : NULL;
    rows->margins = with_texts ? NEW(struct margins, width) : NULL;
    return rows->numbers && ((rows->texts && rows->margins) || !with_texts) ? PSBC_OK
                                                                            : OUT_OF_MEMORY();
}

psbc_status rows_add_name(struct row_source *rows, const char *name) {
    const size_t column = rows->names.count;
    const struct phrase unnamed = phrase("Unnamed: %zu", column);
    name = *name ? name : unnamed.text;
    const size_t capacity = strlen(name) + NUMBER_CAPACITY;
    char *distinct = malloc(capacity);
    if (!distinct) {
        return OUT_OF_MEMORY();
    }
    (void)snprintf(distinct, capacity, "%s", name);
    /* Counting from 1 for each of very many repeats would take quadratic time. */
    for (size_t repeat = 1; dictionary_has(&rows->names, distinct); repeat++) {
        (void)snprintf(distinct, capacity, "%s.%zu", name, repeat < 32 ? repeat : column + repeat);
    }
    const psbc_status status = dictionary_add(&rows->names, distinct, NULL);
    free(distinct);
    return status;
}

void rows_free(struct row_source *rows) {
    if (!rows) {
        return;
    }
    rows->methods->release(rows);
    dictionary_clear(&rows->names);
    dictionary_clear(&rows->real_words);
    front_end_drop(rows->front_end);
    dictionary_clear(&rows->other_parts);
    free(rows->hints);
    free(rows->steps);
    free(rows->numbers);
    free(rows->margins);
    free(rows->texts);
    free(rows);
}

psbc_status rows_weight(const struct row_source *rows, size_t column, float *weight) {
    const struct cell cell = rows_cell(rows, column);
    if (!(cell.number >= 0 && cell.number <= FLT_MAX)) {
        char buffer[NUMBER_CAPACITY];
        return ROW_FAIL(rows, "the weight %s in %s is not a finite number from 0 up",
                        phrase_quoted(cell_text(cell, buffer)).text,
                        rows_column(rows, column).text);
    }
    *weight = (float)cell.number;
    return PSBC_OK;
}

psbc_status rows_start_hints(struct row_source *rows) {
    rows->hints = rows->request->model ? NEW(struct column_hint, rows->width) : NULL;
    return rows->hints || !rows->request->model ? PSBC_OK : OUT_OF_MEMORY();
}

bool names_class(const struct dictionary *classes, struct cell cell) {
    char buffer[NUMBER_CAPACITY];
    const char *name = cell_code(cell, buffer);
    size_t index = NOWHERE;
    bool found = names_find(classes, cell, &index) == PSBC_OK && index != NOWHERE;
    for (size_t k = 0; !found && !isnan(cell.number) && k < classes->count; k++) {
        found = text_to_number(classes->words[k], '.') == cell.number;
    }
    return found || (isnan(cell.number) &&
                     dictionary_has(classes, phrase("%.*s", (int)strlen(name) - 1, name).text));
}

void rows_take_hint(const struct row_source *rows, size_t column, struct cell cell) {
    struct column_hint *hint = &rows->hints[column];
    if (cell_is_blank(cell, NULL)) {
        return;
    }
    const bool bare = !cell.text || !strchr(cell.text, '%');
    hint->largest = bare ? fmax(hint->largest, fabs(cell.number)) : hint->largest;
    hint->has_non_class = hint->has_non_class || !names_class(&rows->request->classes, cell);
    hint->has_non_count |= !(cell.number >= 0 && cell.number < 0x1p53) ||
                           cell.number != floor(cell.number) ||
                           (hint->cells > 0 && cell.number != (double)hint->next_count);
    hint->next_count = hint->has_non_count ? 0 : (size_t)cell.number + 1;
    hint->cells++;
}

struct phrase loose_spelling(const char *name) {
    char buffer[NUMBER_CAPACITY];
    struct phrase key = phrase("%s", code_to_name(name, buffer));
    for (char *at = key.text; *at; at++) {
        *at = (char)(*at >= 'A' && *at <= 'Z' ? *at | ' ' : *at);
        *at = (char)(*at == '.' && !at[1] ? '\0' : *at);
    }
    return key;
}

psbc_status rows_notice_lookalikes(const struct row_source *rows, const struct dictionary *names,
                                   const char *where) {
    struct dictionary keys = {0};
    psbc_status status = PSBC_OK;
    for (size_t i = 0; i < names->count && status == PSBC_OK; i++) {
        size_t earlier = i;
        status = dictionary_add(&keys, loose_spelling(names->words[i]).text, &earlier);
        /* Single letters are codes, in which case counts. */
        if (earlier != i && strlen(names->words[i]) > 1) {
            notices_add(rows->notices, rows->request->options, where,
                        "%s: %s and %s count as different values of %s", rows->name,
                        phrase_quoted(names->words[earlier]).text,
                        phrase_quoted(names->words[i]).text, where);
        }
        if (earlier != i) {
            break;
        }
    }
    dictionary_clear(&keys);
    return status;
}

void rows_notice_header_again(const struct row_source *rows) {
    options_notice(rows->request->options,
                   "%s, line %zu: the header comes again; such lines are left out", rows->name,
                   rows->line);
}

struct phrase rows_place(const struct row_source *rows, size_t line) {
    if (rows->methods->place) {
        return rows->methods->place(rows, line);
    }
    return phrase("%s %zu", rows->traits & ROWS_IN_LINES ? "line" : "row", line);
}

struct phrase rows_column_argument(const struct row_source *rows, size_t column) {
    return rows->names.count ? phrase_quoted(rows->names.words[column]) : phrase("%zu", column + 1);
}

struct phrase rows_column(const struct row_source *rows, size_t column) {
    return phrase("column %s", rows_column_argument(rows, column).text);
}

struct phrase rows_column_name(const struct row_source *rows, size_t column) {
    return rows->names.count ? phrase("%s", rows->names.words[column]) : rows_column(rows, column);
}
