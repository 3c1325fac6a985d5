#include "io/recordings/sheet.h"

#include "base/memory.h"
#include "base/unicode.h"
#include "base/utf8.h"
#include "data/cells/durations.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

psbc_status sheet_start(const struct row_source *table, const struct roles *roles,
                        struct sheet *sheet) {
    const struct schema *model = table->request->model;
    sheet->width = table->width;
    sheet->named = table->names.count > 0;
    sheet->kept_count = KEPT_CARRIED + roles->carried_count;
    sheet->columns = NEW(struct sheet_column, sheet->width);
    sheet->kept = NEW(size_t, sheet->kept_count);
    sheet->letters = NEW(char, 1);
    sheet->letter_count = sheet->letter_capacity = 1;
    TRY(sheet->columns && sheet->kept && sheet->letters ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < sheet->kept_count; i++) {
        sheet->kept[i] = i < KEPT_CARRIED ? NOWHERE : roles->carried[i - KEPT_CARRIED];
    }
    TRY(dictionary_add_all(&sheet->names, &table->names));
    for (size_t column = 0; column < sheet->width; column++) {
        sheet->columns[column].use = (enum use)roles->uses[column];
        TRY(sheet->named
                ? PSBC_OK
                : dictionary_add(&sheet->names, rows_column_name(table, column).text, NULL));
    }
    TRY(model ? dictionary_add_all(&sheet->markers.missing, &model->missing) : PSBC_OK);
    return request_add_markers(table->request, &sheet->markers);
}

/* 01/02 may be read in the wrong order, which only puts a break at each midnight. */
double seconds_in_cell(const struct row_source *table, size_t column) {
    const struct cell cell = rows_cell(table, column);
    if (!isnan(cell.number) || !cell.text) {
        return table->types && table->types[column].tick > 0 ? cell.number : NAN;
    }
    const struct date date = text_to_date_as(rows_date_pattern(table, column), cell.text, 0);
    double seconds = date.seconds[request_value(table->request, OPTION_date_order)];
    seconds = isnan(seconds) ? date.seconds[DATES_DAY_FIRST] : seconds;
    seconds = isnan(seconds) ? date.seconds[DATES_MONTH_FIRST] : seconds;
    return isnan(seconds) ? text_to_duration(cell.text) : seconds;
}

static double take_cell(struct sheet *sheet, const struct row_source *table, size_t place) {
    enum { SURELY_WORDS = 16 };
    struct sheet_column *column = &sheet->columns[place];
    const struct cell cell = rows_cell(table, place);
    if (column->use > USE_NUMERIC ||
        column->words > SURELY_WORDS + column->numbers + column->times) {
        return NAN;
    }
    const bool is_number = fabs(cell.number) <= FLT_MAX;
    if ((!is_number || sheet->markers.missing.count > 0) &&
        cell_is_missing(cell, &sheet->markers)) {
        return NAN;
    }
    const double seconds = seconds_in_cell(table, place);
    column->times += !isnan(seconds);
    column->numbers += isnan(seconds) && is_number;
    if (is_number || !isnan(seconds)) {
        return is_number ? cell.number : seconds;
    }
    char buffer[NUMBER_CAPACITY];
    const char *text = cell_text(cell, buffer);
    const double truth = text_to_truth(text);
    column->numbers += !isnan(truth);
    if (isnan(truth) && !marks_missing_number(text, NULL) && column->words++ == 0) {
        column->first_word_line = table->line;
        memcpy(column->first_word, text, utf8_fit(text, sizeof column->first_word - 1));
    }
    return truth;
}

static psbc_status keep_text(struct sheet *sheet, const struct row_source *table, size_t kept) {
    size_t *place = &sheet->texts[sheet->lines * sheet->kept_count + kept];
    char buffer[NUMBER_CAPACITY];
    const char *text =
        sheet->kept[kept] == NOWHERE ? "" : cell_text(rows_cell(table, sheet->kept[kept]), buffer);
    /* Equal neighbours share their place, by which they are later compared. */
    *place = sheet->lines > 0 ? *(place - sheet->kept_count) : 0;
    if (strcmp(text, sheet->letters + *place) == 0) {
        return PSBC_OK;
    }
    const size_t size = strlen(text) + 1;
    if (sheet->letter_count + size > sheet->letter_capacity) {
        char *letters = realloc(sheet->letters, 2 * (sheet->letter_count + size));
        TRY(letters ? PSBC_OK : OUT_OF_MEMORY());
        sheet->letters = letters;
        sheet->letter_capacity = 2 * (sheet->letter_count + size);
    }
    *place = sheet->letter_count;
    memcpy(sheet->letters + *place, text, size);
    sheet->letter_count += size;
    return PSBC_OK;
}

static psbc_status make_room(struct sheet *sheet, const struct row_source *table) {
    const size_t capacity = size_max(2 * sheet->lines, 64);
    TRY(request_check_size(table->request, table->name, sheet->lines + 1,
                           sheet->width + sheet->kept_count, sizeof(double)));
    double *cells = realloc(sheet->cells, capacity * sheet->width * sizeof *cells);
    sheet->cells = cells ? cells : sheet->cells;
    size_t *texts = realloc(sheet->texts, capacity * sheet->kept_count * sizeof *texts);
    sheet->texts = texts ? texts : sheet->texts;
    sheet->capacity = cells && texts ? capacity : sheet->capacity;
    return cells && texts ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status sheet_add(struct sheet *sheet, const struct row_source *table) {
    TRY(sheet->lines == sheet->capacity ? make_room(sheet, table) : PSBC_OK);
    for (size_t column = 0; column < sheet->width; column++) {
        sheet->cells[sheet->lines * sheet->width + column] = take_cell(sheet, table, column);
    }
    for (size_t kept = 0; kept < sheet->kept_count; kept++) {
        TRY(keep_text(sheet, table, kept));
    }
    sheet->lines++;
    return PSBC_OK;
}

void sheet_empty(struct sheet *sheet) {
    sheet->lines = 0;
    sheet->letter_count = 1;
}

/* Frees `items`, unless memory ran out. */
static void *reordered(void *items, const uint32_t *order, size_t count, size_t size) {
    char *copy = malloc(count * size);
    for (size_t i = 0; copy && i < count; i++) {
        memcpy(copy + i * size, (const char *)items + order[i] * size, size);
    }
    free(copy ? items : NULL);
    return copy;
}

psbc_status sheet_reorder(struct sheet *sheet, const uint32_t *order) {
    sheet->capacity = sheet->lines;
    double *cells = reordered(sheet->cells, order, sheet->lines, sheet->width * sizeof *cells);
    sheet->cells = cells ? cells : sheet->cells;
    size_t *texts = reordered(sheet->texts, order, sheet->lines, sheet->kept_count * sizeof *texts);
    sheet->texts = texts ? texts : sheet->texts;
    return cells && texts ? PSBC_OK : OUT_OF_MEMORY();
}

void sheet_clear(struct sheet *sheet) {
    dictionary_clear(&sheet->names);
    dictionary_clear(&sheet->markers.missing);
    dictionary_clear(&sheet->markers.not_missing);
    free(sheet->columns);
    free(sheet->cells);
    free(sheet->kept);
    free(sheet->texts);
    free(sheet->letters);
    *sheet = (struct sheet){0};
}

psbc_status sheet_find(const struct sheet *sheet, const char *name, size_t *column) {
    *column = name ? dictionary_find(&sheet->names, name) : NOWHERE;
    char *wanted = NULL;
    psbc_status status = name && *column == NOWHERE ? name_key(name, &wanted) : PSBC_OK;
    for (size_t i = 0; wanted && status == PSBC_OK && *column == NOWHERE && i < sheet->width; i++) {
        char *key = NULL;
        status = name_key(sheet->names.words[i], &key);
        *column = key && strcmp(key, wanted) == 0 ? i : NOWHERE;
        free(key);
    }
    free(wanted);
    return status;
}
