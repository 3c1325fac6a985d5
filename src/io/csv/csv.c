#include "io/csv/csv.h"

#include "base/memory.h"
#include "io/csv/block.h"
#include "io/csv/layout.h"
#include "io/csv/stray_quotes.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct csv {
    struct row_source rows;
    struct text *text;
    struct csv_layout layout;
    struct block block;   /* rows that were split ahead */
    size_t lines_above;   /* before the header, or the first row */
    char *header_line;    /* which holds the texts of `header` */
    struct record header; /* as the file has it; all 0 without one */
    size_t first_count;   /* the cells of the first row */
    size_t literal_end;   /* the lines before this one lie between stray quotes */
    bool holds_steps;
    bool rows_follow;  /* the latest blank line is known not to be among the last */
    unsigned warnings; /* those that have been given */
};

enum warning {
    EMPTY_ROW = 1,
    LAST_BLANK_LINES = 2,
    TOTAL = 4,
    STRAY_QUOTES = 8,
    LONG_CELL = 16,
    HEADER_AGAIN = 32,
    SHORT_SERIES = 64
};

#define WARN_ONCE(csv, warning, format, ...)                                                       \
    ((csv)->warnings & (warning)                                                                   \
         ? (void)0                                                                                 \
         : options_notice((csv)->rows.request->options, "%s, line %zu: " format, (csv)->rows.name, \
                          (csv)->rows.line, ##__VA_ARGS__),                                        \
     (csv)->warnings |= (warning))

/* Moves `end` back to that of the first line, if the record is really several rows. */
static void check_quoted_lines(struct csv *csv, const char **end) {
    const struct text *text = csv->text;
    const size_t lines = count_lines(text->start, *end + 1);
    const enum quoted_lines verdict =
        lines > 1 && csv->layout.dialect.delimiter != NO_DELIMITER
            ? judge_quoted_lines(text->start, *end, csv->layout.dialect, csv->rows.width)
            : ONE_CELL;
    if (verdict == ROWS) {
        WARN_ONCE(csv, STRAY_QUOTES,
                  "a quote here is closed only at line %zu, with whole rows between, so both are "
                  "read as letters",
                  text->line + lines - 1);
        csv->literal_end = text->line + lines;
        *end = strchr(text->start, '\n');
    } else if (verdict == PERHAPS_ROWS) {
        WARN_ONCE(
            csv, LONG_CELL,
            "a quoted cell takes in %zu lines that look like rows; remove its quotes if they are",
            lines);
    }
}

/* Finds the '\n' that ends the next record; NULL at the end of the file. */
static psbc_status find_record(struct csv *csv, const char **end) {
    struct text *text = csv->text;
    csv->rows.line = text->line;
    if (text->line < csv->literal_end) {
        *end = memchr(text->start, '\n', (size_t)(text->end - text->start));
        return PSBC_OK;
    }
    bool stray_quote = false;
    while (
        !(*end = record_end(text->start, text->end, csv->layout.dialect.delimiter, &stray_quote)) &&
        !text->ended) {
        TRY(text_extend(text));
    }
    if (opens_with_letter_quote(text->start, *end, text->end, stray_quote, csv->layout.dialect,
                                csv->rows.width)) {
        if (csv->rows.width > 1) {
            WARN_ONCE(
                csv, STRAY_QUOTES,
                "a cell opens with a quote that its line does not close, and the row is whole "
                "as it is, so such quotes are read as letters");
        }
        csv->literal_end = text->line + 1;
        *end = strchr(text->start, '\n');
        return PSBC_OK;
    }
    if (stray_quote || (!*end && text->start < text->end)) {
        return ROW_FAIL(&csv->rows, "a cell opens with a quote that is never closed");
    }
    if (*end && memchr(text->start, '"', (size_t)(*end - text->start))) {
        check_quoted_lines(csv, end);
    }
    return PSBC_OK;
}

/* Consumes the next record and ends it with a NUL; `line` is NULL at the end of the file. */
static psbc_status take_line(struct csv *csv, char **line) {
    struct text *text = csv->text;
    const char *end = NULL;
    TRY(find_record(csv, &end));
    *line = end ? text->start : NULL;
    if (end) {
        text->line += count_lines(*line, end + 1);
        text->start += end + 1 - *line;
        text->start[-1] = '\0';
    }
    return PSBC_OK;
}

static void split(const struct csv *csv, char *line, struct record *record) {
    struct dialect dialect = csv->layout.dialect;
    dialect.literal_quotes |= csv->rows.line < csv->literal_end;
    record_split(line, dialect, record);
}

/* Splits the next record that has anything in it; its count is NOWHERE at the end of the file. */
static psbc_status take_header_record(struct csv *csv, struct record *record) {
    for (record->filled = 0; record->filled == 0;) {
        char *line = NULL;
        TRY(take_line(csv, &line));
        if (!line) {
            record->count = NOWHERE;
            break;
        }
        if (record == &csv->header) {
            free(csv->header_line);
            line = csv->header_line = strdup(line);
            TRY(line ? PSBC_OK : OUT_OF_MEMORY());
        }
        split(csv, line, record);
    }
    return PSBC_OK;
}

/* Whether only blank lines are left. */
static psbc_status is_at_end(struct text *text, bool *at_end) {
    while (!text->ended && !text->start[strspn(text->start, " \t\n")]) {
        TRY(text_extend(text));
    }
    *at_end = !text->start[strspn(text->start, " \t\n\x1a")];
    return PSBC_OK;
}

/* Where rows need no label, one whose cells are all empty is still a row, so that each line has its
 * prediction. In a table of one column that is a blank line, unless no row follows. */
static psbc_status keeps_empty(struct csv *csv, struct record *record, bool is_blank_line,
                               bool *keeps) {
    const struct row_source *rows = &csv->rows;
    *keeps = rows->request->model && rows->request->labels == LABELS_UNWANTED &&
             record->count >= rows->width && !csv->holds_steps;
    if (*keeps && is_blank_line && !csv->rows_follow) {
        bool at_end = false;
        TRY(is_at_end(csv->text, &at_end));
        csv->rows_follow = *keeps = !at_end;
        if (at_end) {
            WARN_ONCE(csv, LAST_BLANK_LINES, "the blank lines at the end get no prediction");
        }
    }
    if (*keeps) {
        WARN_ONCE(csv, EMPTY_ROW, "rows like this, with every cell empty, are predicted too");
        rows->texts[0] = ""; /* the line may have moved */
    }
    return PSBC_OK;
}

/* Earlier rows had no mark at all, so they read the same under either. */
static psbc_status reconsider_decimal_mark(struct csv *csv, struct record *record) {
    TRY(guess_decimal_mark_late(&csv->rows, record, &csv->layout));
    csv->rows.decimal_comma = csv->layout.dialect.decimal_mark == ',';
    for (size_t i = 0; csv->rows.decimal_comma && i < size_min(record->count, record->capacity);
         i++) {
        record->numbers[i] = text_to_number(record->texts[i], ',');
        record->has_signs = true;
    }
    return PSBC_OK;
}

/* The letters that could settle the decimal mark. Between commas, a decimal comma has to be quoted.
 */
static const char *deciding_letters(const struct csv *csv) {
    return !csv->layout.mark_is_open ? "" : csv->layout.dialect.delimiter == ',' ? ".\"" : ".,";
}

/* Splits the next line; the count is NOWHERE at the end of the file. */
static psbc_status take_record(struct csv *csv, struct record *record, bool *is_blank_line) {
    char *line = NULL;
    TRY(take_line(csv, &line));
    if (!line) {
        record->count = NOWHERE;
        return PSBC_OK;
    }
    const bool may_decide = strpbrk(line, deciding_letters(csv));
    *is_blank_line = csv->rows.width == 1 && !line[strspn(line, " \t\x1a")];
    split(csv, line, record);
    return may_decide ? reconsider_decimal_mark(csv, record) : PSBC_OK;
}

/* Lines that need no closer look are split ahead. */
static bool has_split_ahead(struct csv *csv) {
    if (csv->block.taken == csv->block.count) {
        char stops[sizeof "\".,"] = "\"";
        memcpy(stops + 1, deciding_letters(csv), strlen(deciding_letters(csv)));
        block_fill(&csv->block, csv->text, csv->layout.dialect, stops);
    }
    return csv->block.taken < csv->block.count;
}

/* A list of images may take its first row for names, where the layout has no header. */
static psbc_status find_header_again(struct csv *csv, const struct record *record, bool *found) {
    const struct row_source *rows = &csv->rows;
    const struct record *header = &csv->header;
    *found = !csv->layout.header_could_be_row &&
             (header->texts
                  ? record_repeats(record, header->texts, header->filled)
                  : record_repeats(record, (const char **)rows->names.words, rows->names.count));
    if (*found && !(csv->warnings & HEADER_AGAIN)) {
        csv->warnings |= HEADER_AGAIN;
        rows_notice_header_again(rows);
    }
    if (!*found && !request_value(rows->request, OPTION_header) &&
        is_header_in_other_order(record, &rows->names)) {
        return ROW_FAIL(rows, "the header comes again with its columns in another order; give the "
                              "joined files one order, or add {header='yes'} if this is a row");
    }
    return PSBC_OK;
}

/* Splits the next row; its count is NOWHERE at the end of the file. */
static psbc_status take_row(struct csv *csv, struct record *record) {
    for (bool found = false, units_follow = false; !found;) {
        bool is_blank_line = false;
        if (has_split_ahead(csv)) {
            csv->rows.line = block_take(&csv->block, record);
        } else {
            TRY(take_record(csv, record, &is_blank_line));
        }
        if (record->count == NOWHERE) {
            break;
        }
        bool is_header = false;
        TRY(find_header_again(csv, record, &is_header));
        const bool is_units = units_follow && record_lacks_numbers(record);
        units_follow = is_header && csv->layout.has_units;
        if (is_header || is_units) {
            continue;
        }
        found = record->filled > 0;
        csv->rows_follow &= !found;
        TRY(found ? PSBC_OK : keeps_empty(csv, record, is_blank_line, &found));
    }
    return PSBC_OK;
}

/* A series may be shorter than the longest, and then ends with missing cells. */
static void pad_series(struct csv *csv, struct record *record) {
    csv->first_count = csv->first_count ? csv->first_count : record->count;
    if (record->count < csv->first_count && !csv->layout.is_ragged) {
        WARN_ONCE(csv, SHORT_SERIES,
                  "the series is shorter than those before it; check that the file is whole");
    }
    for (; record->count < record->capacity; record->count++) {
        record->texts[record->count] = "";
        record->numbers[record->count] = NAN;
    }
}

static void warn_of_total(struct csv *csv) {
    const char *first = csv->rows.texts[0];
    if (isnan(csv->rows.numbers[0]) &&
        (strcasecmp(first, "total") == 0 || strcasecmp(first, "grand total") == 0)) {
        WARN_ONCE(csv, TOTAL, "the row starts with '%s'; remove it if it sums the others", first);
    }
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct csv *csv = (struct csv *)rows;
    struct record record = {rows->texts, rows->numbers, rows->margins, .capacity = rows->width};
    TRY(take_row(csv, &record));
    rows->has_signs = record.has_signs;
    rows->has_margins = record.has_margins && record.filled > 0;
    rows->done = source_done(csv->text->source);
    *found = record.count != NOWHERE;
    if (*found && rows->shape.type == DATA_SERIES) {
        pad_series(csv, &record);
    }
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
    rows->would_wait = rows->request->is_live && csv->block.taken == csv->block.count &&
                       !strchr(csv->text->start + strspn(csv->text->start, "\n"), '\n') &&
                       text_is_dry(csv->text);
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct csv *csv = (struct csv *)rows;
    TRY(text_rewind(csv->text));
    TRY(text_skip_lines(csv->text, csv->lines_above));
    csv->literal_end = csv->block.count = csv->block.taken = 0;
    for (int i = 0; i < csv->layout.has_header + csv->layout.has_units; i++) {
        TRY(take_header_record(csv, &(struct record){0}));
    }
    return PSBC_OK;
}

static void release(struct row_source *rows) {
    text_free(((struct csv *)rows)->text);
    free(((struct csv *)rows)->header_line);
    free(((struct csv *)rows)->header.texts);
    free(((struct csv *)rows)->header.numbers);
    free(((struct csv *)rows)->block.memory);
}

static psbc_status read_header(struct csv *csv) {
    struct row_source *rows = &csv->rows;
    struct record *header = &csv->header;
    header->capacity = rows->width + 1;
    header->texts = NEW(const char *, header->capacity);
    header->numbers = NEW(double, header->capacity);
    TRY(header->texts && header->numbers ? take_header_record(csv, header) : OUT_OF_MEMORY());
    const size_t count = header->count == NOWHERE ? 0 : size_min(header->count, header->capacity);
    const size_t first = count > rows->width && strcmp(header->texts[0], "#") == 0;
    if (csv->layout.header_is_short) {
        TRY(rows_add_name(rows, ""));
    }
    for (size_t i = first; rows->names.count < rows->width; i++) {
        const char *name = i < count ? header->texts[i] : "";
        TRY(rows_add_name(rows, i == 0 && strncmp(name, "# ", 2) == 0 ? name + 2 : name));
    }
    rows->has_index = rows->width > 1 && strcmp(rows->names.words[0], "Unnamed: 0") == 0;
    return csv->layout.has_units ? take_header_record(csv, &(struct record){0}) : PSBC_OK;
}

/* Takes a pass over the file. A line is split only if it has the delimiters to be the longest. */
static psbc_status find_widest(struct csv *csv, size_t *width) {
    const char delimiter = csv->layout.dialect.delimiter;
    for (;;) {
        char *line = NULL;
        TRY(take_line(csv, &line));
        if (!line) {
            return rewind_rows(&csv->rows);
        }
        size_t most = 1;
        for (size_t i = 0, length = strlen(line); i < length; i++) {
            most += line[i] == delimiter || line[i] == '\t';
        }
        struct record record = {0};
        if (most > *width) {
            split(csv, line, &record);
        }
        *width = size_max(*width, record.filled);
    }
}

/* Makes room for the file's longest series, or for the model's. */
static psbc_status widen_for_series(struct csv *csv) {
    struct row_source *rows = &csv->rows;
    const struct schema *model = rows->request->model;
    const size_t labels = csv->layout.label_cells;
    size_t width = rows->width;
    if (!model || rows->request->measures_length) {
        TRY(find_widest(csv, &width));
    } else {
        width = size_max(width, model->features + labels);
    }
    if (width == rows->width) {
        return PSBC_OK;
    }
    /* The hints are for choosing among columns, and that has been settled. */
    free(rows->hints);
    rows->hints = NULL;
    rows->shape.width = width - labels;
    return rows_set_width(rows, width, true);
}

static struct phrase format_phrase(const struct csv_layout *layout) {
    if (layout->dialect.delimiter == NO_DELIMITER) {
        return phrase("lines of text%s", layout->has_header ? " under a header" : "");
    }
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

/* Nor by a few quoted cells of very many lines. */
static psbc_status sample_records(struct text *text, const char **end) {
    enum { FEWEST_RECORDS = 16, MOST_BYTES = 1 << 23 };
    for (;;) {
        TRY(text_sample(text, end));
        size_t records = 0;
        bool is_quoted = false;
        for (const char *at = text->start; records < FEWEST_RECORDS && (at = strpbrk(at, "\"\n"));
             at++) {
            is_quoted ^= *at == '"';
            records += *at == '\n' && !is_quoted;
        }
        if (records == FEWEST_RECORDS || text->ended || text->request->is_live ||
            *end - text->start > MOST_BYTES) {
            return PSBC_OK;
        }
        TRY(text_extend(text));
    }
}

static psbc_status find_table(struct csv *csv, enum csv_content content) {
    struct text *text = csv->text;
    const size_t skipped = request_value(text->request, OPTION_skip_lines);
    TRY(text_skip_lines(text, skipped == NOWHERE ? 0 : skipped));
    TRY(skip_blank_lines(text));
    struct evidence evidence = {
        &csv->rows, .first_line = text->line, .holds_labels = content == CSV_LABELS,
        .holds_steps = content == CSV_STEPS,
        .spaces_are_text = content == CSV_LABELS || content == CSV_FILE_NAMES};
    TRY(sample_records(text, &evidence.end));
    evidence.start = text->start;
    psbc_status status = gather_model_words(&evidence);
    status = status ? status : guess_layout(&evidence, &csv->layout);
    dictionary_clear(&evidence.expected_names);
    dictionary_clear(&evidence.known_values);
    TRY(status);
    TRY(text_skip_lines(text, csv->layout.title_lines));
    csv->lines_above = text->line - 1;
    csv->rows.format = format_phrase(&csv->layout);
    csv->rows.decimal_comma = csv->layout.dialect.decimal_mark == ',';
    TRY(csv->rows.shape.type == DATA_SERIES ? widen_for_series(csv) : PSBC_OK);
    /* With one column, what a blank line means depends on the lines after it. */
    if (csv->rows.width > 1) {
        TRY(block_start(&csv->block, csv->rows.width,
                        thread_count(request_value(text->request, OPTION_threads))));
    }
    return csv->layout.has_header ? read_header(csv) : PSBC_OK;
}

psbc_status csv_open(struct text *text, enum csv_content content, struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct csv *csv = NEW(struct csv, 1);
    if (!csv) {
        text_free(text);
        return OUT_OF_MEMORY();
    }
    *rows = &csv->rows;
    **rows = (struct row_source){&methods, text->request,
                                 ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_DELIMITED | ROWS_TYPED_OUT,
                                 .name = source_name(text->source)};
    csv->text = text;
    csv->holds_steps = content == CSV_STEPS;
    return find_table(csv, content);
}
