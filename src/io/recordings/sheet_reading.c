#include "io/recordings/sheet_reading.h"

#include "base/memory.h"
#include "data/cells/column_names.h"
#include "data/ingest/column_lookup.h"
#include "io/csv/csv.h"
#include "io/recordings/clocks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static psbc_status take_first_line(struct row_source *table) {
    bool found = false;
    TRY(table->methods->next(table, &found));
    return found ? PSBC_OK : ROWS_FAIL(table, "there are no rows of data");
}

/* A window's start and end are written as the clock has them. */
static psbc_status keep_stamps(const struct recordings *source, const struct row_source *table,
                               struct sheet *sheet) {
    size_t *stamps = &sheet->kept[KEPT_STAMP];
    if (!asks_for_windows(source->request)) {
        return PSBC_OK;
    }
    TRY(sheet_find(sheet, source->settings.clock, stamps));
    for (size_t column = 0; *stamps == NOWHERE && column < sheet->width; column++) {
        const bool is_clock =
            !isnan(seconds_in_cell(table, column)) || mentions_time(sheet->names.words[column]);
        *stamps = is_clock ? column : NOWHERE;
    }
    return PSBC_OK;
}

static psbc_status find_ids(const struct row_source *table, struct recordings *source,
                            struct sheet *sheet) {
    const char *given = request_text(table->request, OPTION_series_id);
    size_t *ids = &sheet->kept[KEPT_ID];
    if (table->traits & ROWS_ARE_STEPS) {
        *ids = 0;
    } else {
        TRY(given ? find_column(table, OPTION_series_id, given, ids)
                  : sheet_find(sheet, source->settings.series_id, ids));
    }
    if (*ids != NOWHERE) {
        sheet->columns[*ids].use = USE_NONE;
    }
    return PSBC_OK;
}

static bool is_free(const struct recordings *source, const struct sheet *sheet, size_t column) {
    const char *name = sheet->names.words[column];
    return sheet->columns[column].use == USE_AUTO &&
           !dictionary_has(&source->settings.channels, name) &&
           !(source->settings.clock && strcmp(name, source->settings.clock) == 0);
}

/* One with a name that labels have, or else the last. If that holds a measurement, the last word.
 */
static size_t guess_labels(const struct row_source *table, const struct recordings *source,
                           const struct sheet *sheet) {
    size_t last = NOWHERE;
    size_t last_word = NOWHERE;
    for (size_t column = 0; column < sheet->width; column++) {
        if (!is_free(source, sheet, column) || !isnan(seconds_in_cell(table, column))) {
            continue;
        }
        if (is_label_name(sheet->names.words[column])) {
            return column;
        }
        last = column;
        const struct cell cell = rows_cell(table, column);
        last_word = isnan(cell.number) && !cell_is_blank(cell, NULL) ? column : last_word;
    }
    if (last == NOWHERE || last_word == NOWHERE || last == last_word ||
        table->numbers[last] == floor(table->numbers[last])) {
        return last;
    }
    options_notice(table->request->options,
                   "%s: the labels are taken from %s, as the last holds measurements; {target} "
                   "changes that",
                   table->name, rows_column(table, last_word).text);
    return last_word;
}

static psbc_status find_labels(const struct row_source *table, const struct roles *roles,
                               struct recordings *source, struct sheet *sheet) {
    const struct read_request *request = table->request;
    size_t labels = table->label_place ? table->label_place - 1 : roles->target;
    const bool is_sought = labels == NOWHERE && !request_text(request, OPTION_labels) &&
                           !request_value(request, OPTION_no_target) &&
                           !(table->traits & (ROWS_UNLABELLED | ROWS_ARE_STEPS));
    TRY(is_sought ? sheet_find(sheet, source->settings.target, &labels) : PSBC_OK);
    if (is_sought && labels == NOWHERE && request->labels != LABELS_UNWANTED) {
        labels = guess_labels(table, source, sheet);
        /* Rows for a model need have no labels. */
        const bool is_credible = labels == NOWHERE || !request->model ||
                                 names_class(&request->classes, rows_cell(table, labels)) ||
                                 is_label_name(sheet->names.words[labels]);
        labels = is_credible ? labels : NOWHERE;
    }
    if (labels != NOWHERE) {
        sheet->columns[labels].use = USE_NONE;
        sheet->kept[KEPT_LABEL] = labels;
        source->list.label_origin = phrase("labels in %s", rows_column(table, labels).text);
    }
    return PSBC_OK;
}

static psbc_status remember_name(const struct sheet *sheet, size_t kept, char **name) {
    *name = sheet->kept[kept] == NOWHERE ? NULL : strdup(sheet->names.words[sheet->kept[kept]]);
    return *name || sheet->kept[kept] == NOWHERE ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status begin_table(struct row_source *table, struct roles *roles,
                               struct recordings *source, struct sheet *sheet) {
    const struct read_request *request = table->request;
    TRY(roles_from_options(table, request_text(request, OPTION_labels), roles));
    if (roles->weight != NOWHERE) {
        return FAIL(PSBC_BAD_USAGE, "{weight_column} does not apply to the steps of recordings");
    }
    TRY(sheet_start(table, roles, sheet));
    for (size_t column = 2; (table->traits & ROWS_ARE_STEPS) && column < table->width; column++) {
        sheet->columns[column].use = USE_NUMERIC;
    }
    TRY(take_first_line(table));
    TRY(find_ids(table, source, sheet));
    TRY(find_labels(table, roles, source, sheet));
    TRY(keep_stamps(source, table, sheet));
    if (!request->model && !(table->traits & ROWS_ARE_STEPS)) {
        TRY(remember_name(sheet, KEPT_ID, &source->settings.series_id));
        TRY(remember_name(sheet, KEPT_LABEL, &source->settings.target));
    }
    return sheet_add(sheet, table);
}

psbc_status sheet_begin_table(struct row_source *table, struct recordings *source,
                              struct sheet *sheet) {
    struct roles roles = {0};
    const psbc_status status = begin_table(table, &roles, source, sheet);
    roles_clear(&roles);
    return status;
}

psbc_status sheet_read_on(struct sheet *sheet, struct row_source *table, size_t most, bool *ended) {
    enum { LINES_BETWEEN_REPORTS = 1 << 16 };
    bool found = true;
    const size_t least = sheet->lines + 1;
    while (found && sheet->lines < most && (sheet->lines < least || !table->would_wait)) {
        TRY(table->methods->next(table, &found));
        TRY(found ? sheet_add(sheet, table) : PSBC_OK);
        if (sheet->lines > 0 && sheet->lines % LINES_BETWEEN_REPORTS == 0) {
            TRY(options_progress(table->request->options, "reading", table->done));
        }
    }
    *ended = !found;
    return PSBC_OK;
}

static psbc_status read_file(const struct recordings *source, const char *path,
                             const struct read_request *request, struct row_source **table,
                             struct roles *roles, struct sheet *sheet) {
    struct source *bytes = NULL;
    struct text *text = NULL;
    TRY(source_open(path, request, &bytes));
    TRY(text_open(bytes, request, &text));
    TRY(csv_open(text, CSV_STEPS, table));
    TRY(roles_from_options(*table, true, roles));
    TRY(sheet_start(*table, roles, sheet));
    TRY(take_first_line(*table));
    TRY(keep_stamps(source, *table, sheet));
    TRY(sheet_add(sheet, *table));
    TRY(sheet_read_on(sheet, *table, SIZE_MAX, &(bool){false}));
    size_t *ends = NULL;
    const psbc_status status = sheet_sort(sheet, &ends, &(size_t){0});
    free(ends);
    return status;
}

/* Messages start with the file's name, or have it after "cannot read". */
static psbc_status without_path(psbc_status status, const char *path) {
    const char *cause = strstr(psbc_last_error(), path);
    cause = cause ? cause + strlen(path) : psbc_last_error();
    return FAIL(status, "%s%s",
                *cause == ' '   ? "it"
                : *cause == ',' ? "at"
                                : "",
                cause + (*cause == ':' ? 2 : *cause == ','));
}

psbc_status sheet_read_file(const struct recordings *source, size_t index, struct sheet *sheet) {
    static const enum option_id of_rows[] = {OPTION_carry, OPTION_group, OPTION_weight_column};
    static const enum option_id of_lists[] = {OPTION_ignore,  OPTION_numeric, OPTION_delimiter,
                                              OPTION_decimal, OPTION_header,  OPTION_skip_lines};
    const struct file_entry *entry = &source->list.entries[index];
    psbc_options options = options_borrowed(source->request->options);
    options.notice = NULL; /* each file would repeat them */
    for (size_t i = 0; i < COUNT_OF(of_rows); i++) {
        options.text[of_rows[i]] = NULL;
    }
    for (size_t i = 0; entry->line > 0 && i < COUNT_OF(of_lists); i++) {
        options.text[of_lists[i]] = NULL;
    }
    struct read_request request = *source->request;
    request.options = &options;
    request.is_live = false;
    struct row_source *table = NULL;
    struct roles roles = {0};
    const psbc_status status = read_file(source, entry->path, &request, &table, &roles, sheet);
    roles_clear(&roles);
    rows_free(table);
    return status == PSBC_BAD_DATA || status == PSBC_IO_ERROR ? without_path(status, entry->path)
                                                              : status;
}
