#include "io/csv/csv.h"

#include "base/memory.h"
#include "io/csv/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct csv {
    struct row_source rows;
    struct text *text;
    struct csv_layout layout;
    size_t lines_above; /* before the header, or the first row */
    bool warned_of_empty_row, warned_of_total;
};

static psbc_status skip_lines(struct text *text, size_t count) {
    char *line = text->start;
    for (size_t i = 0; i < count && line; i++) {
        TRY(text_take_line(text, &line));
    }
    return PSBC_OK;
}

/* Splits the next record; its count is NOWHERE at the end of the file. */
static psbc_status take_record(struct csv *csv, struct record *record) {
    struct text *text = csv->text;
    const char delimiter = csv->layout.dialect.delimiter;
    bool stray_quote = false;
    const char *end = NULL;
    while (!(end = record_end(text->start, text->end, delimiter, &stray_quote)) && !text->ended) {
        TRY(text_extend(text));
    }
    csv->rows.line = text->line;
    if (stray_quote || (!end && text->start < text->end)) {
        return ROW_FAIL(&csv->rows, "a cell opens with a quote that is never closed");
    }
    record->count = NOWHERE;
    if (end) {
        char *line = text->start;
        text->line += count_lines(line, end + 1);
        text->start += end + 1 - line;
        text->start[-1] = '\0';
        record_split(line, csv->layout.dialect, record);
    }
    return PSBC_OK;
}

static psbc_status take_filled_record(struct csv *csv, struct record *record) {
    for (;;) {
        TRY(take_record(csv, record));
        if (record->count == NOWHERE || record->filled > 0) {
            return PSBC_OK;
        }
        if (record->count > 1 && csv->rows.request->streaming && !csv->warned_of_empty_row) {
            csv->warned_of_empty_row = true;
            options_notice(csv->rows.request->options,
                           "%s, line %zu: rows like this, with every cell empty, get no prediction",
                           csv->rows.name, csv->rows.line);
        }
    }
}

static void warn_of_total(struct csv *csv) {
    const struct row_source *rows = &csv->rows;
    const char *first = rows->texts[0];
    if (!csv->warned_of_total && isnan(rows->numbers[0]) &&
        (strcasecmp(first, "total") == 0 || strcasecmp(first, "grand total") == 0)) {
        csv->warned_of_total = true;
        options_notice(rows->request->options,
                       "%s, line %zu: the row starts with '%s'; remove it if it sums the others",
                       rows->name, rows->line, first);
    }
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct csv *csv = (struct csv *)rows;
    struct record record = {rows->texts, rows->numbers, .capacity = rows->width};
    TRY(take_filled_record(csv, &record));
    rows->done = source_done(csv->text->source);
    *found = record.count != NOWHERE;
    if (*found && (record.count < rows->width || record.filled > rows->width)) {
        return ROW_FAIL(
            rows, "the row has %s, but %s %zu; correct it, or check {delimiter}%s",
            phrase_count(record.count, "cell").text,
            csv->layout.has_header ? "the header has" : "other rows have", rows->width,
            phrase_spelled(rows->line <= csv->lines_above + 2 ? " and {skip_lines}" : "").text);
    }
    if (*found) {
        warn_of_total(csv);
    }
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct csv *csv = (struct csv *)rows;
    TRY(text_rewind(csv->text));
    TRY(skip_lines(csv->text, csv->lines_above));
    struct record header = {0};
    return csv->layout.has_header ? take_filled_record(csv, &header) : PSBC_OK;
}

static void release(struct row_source *rows) {
    text_free(((struct csv *)rows)->text);
}

static psbc_status add_names(struct csv *csv, struct record *header) {
    struct row_source *rows = &csv->rows;
    TRY(take_filled_record(csv, header));
    const size_t count = header->count == NOWHERE ? 0 : size_min(header->count, header->capacity);
    const size_t first = count > rows->width && strcmp(header->texts[0], "#") == 0;
    if (count > 0 && strncmp(header->texts[0], "# ", 2) == 0) {
        header->texts[0] += 2;
    }
    if (csv->layout.header_is_short) {
        TRY(rows_add_name(rows, ""));
    }
    for (size_t i = first; rows->names.count < rows->width; i++) {
        TRY(rows_add_name(rows, i < count ? header->texts[i] : ""));
    }
    rows->has_index = rows->width > 1 && strcmp(rows->names.words[0], "Unnamed: 0") == 0;
    return PSBC_OK;
}

static psbc_status read_header(struct csv *csv) {
    const size_t capacity = csv->rows.width + 1;
    struct record header = {NEW(const char *, capacity), NEW(double, capacity),
                            .capacity = capacity};
    const psbc_status status =
        header.texts && header.numbers ? add_names(csv, &header) : OUT_OF_MEMORY();
    free(header.texts);
    free(header.numbers);
    return status;
}

static struct phrase format_phrase(const struct csv_layout *layout) {
    static const char delimiters[] = ",;\t| ";
    static const char *const names[] = {"commas", "semicolons", "tabs", "bars", "spaces"};
    return phrase("CSV (%s, %s%s)",
                  names[strchr(delimiters, layout->dialect.delimiter) - delimiters],
                  layout->dialect.decimal_mark == ',' ? "decimal commas, " : "",
                  layout->has_header ? "a header" : "no header");
}

/* The sample must not be used up by blank lines. */
static psbc_status skip_blank_lines(struct text *text) {
    for (;;) {
        for (size_t length = 0; text->start[length = strspn(text->start, " \t")] == '\n';) {
            text->start += length + 1;
            text->line++;
        }
        if (text->ended || strchr(text->start, '\n')) {
            return PSBC_OK;
        }
        TRY(text_extend(text));
    }
}

static psbc_status find_table(struct csv *csv, bool holds_labels) {
    struct text *text = csv->text;
    const size_t skipped = request_value(text->request, OPTION_skip_lines);
    TRY(skip_lines(text, skipped == NOWHERE ? 0 : skipped));
    TRY(skip_blank_lines(text));
    struct evidence evidence = {&csv->rows, .first_line = text->line, .holds_labels = holds_labels};
    TRY(text_sample(text, &evidence.end));
    evidence.start = text->start;
    TRY(guess_layout(&evidence, &csv->layout));
    TRY(skip_lines(text, csv->layout.title_lines));
    csv->lines_above = text->line - 1;
    csv->rows.format = format_phrase(&csv->layout);
    csv->rows.decimal_comma = csv->layout.dialect.decimal_mark == ',';
    TRY(rows_set_width(&csv->rows, csv->layout.width, true));
    return csv->layout.has_header ? read_header(csv) : PSBC_OK;
}

psbc_status csv_open(struct text *text, bool holds_labels, struct row_source **rows) {
    static const struct row_methods methods = {next_row, rewind_rows, release};
    struct csv *csv = NEW(struct csv, 1);
    if (!csv) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &csv->rows;
    **rows =
        (struct row_source){&methods, text->request, ROWS_CSV, .name = source_name(text->source)};
    csv->text = text;
    return find_table(csv, holds_labels);
}
