/* Finds where the table starts, and how wide it is. */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { SAMPLED_RECORDS = 2000, MAX_TITLE_RECORDS = 50, FEW_NAMES = 7 };

static size_t filled_cells(const struct csv_sample *sample, size_t record) {
    const struct record *cells = &sample->records[record].cells;
    size_t filled = cells->filled > cells->capacity ? cells->filled - cells->capacity : 0;
    for (size_t column = 0; column < size_min(cells->filled, cells->capacity); column++) {
        filled += *cells->texts[column] != '\0';
    }
    return filled;
}

/* The widest of the records from `first` on, without empty cells at their ends. */
static size_t used_width(const struct csv_sample *sample, size_t first) {
    size_t width = 0;
    for (size_t record = first; record < sample->count; record++) {
        width = size_max(width, size_min(sample->records[record].cells.filled, sample->width));
    }
    return width;
}

/* R's row names are all different; a first column that repeats is data under a faulty header. */
static bool is_short_header(const struct evidence *evidence, const struct csv_sample *sample,
                            size_t head) {
    if (sample->records[head].cells.count + 1 != sample->width || head + 1 == sample->count ||
        used_width(sample, head + 1) != sample->width) {
        return false;
    }
    const size_t end = size_min(sample->count, head + MAX_TITLE_RECORDS);
    for (size_t row = head + 1; row < end; row++) {
        const struct cell name = sample_cell(sample, row, 0);
        for (size_t other = head + 1; other < row; other++) {
            if (strcmp(name.text, sample_cell(sample, other, 0).text) == 0) {
                return false;
            }
        }
        if (name.number > floor(name.number)) {
            return false;
        }
    }
    return guess_header(evidence, sample, head, 1);
}

/* numpy.savetxt writes "# " before a header, which spaces would split off as a cell. */
static bool is_hashed_header(const struct csv_sample *sample, size_t record) {
    return sample->records[record].cells.count == sample->width + 1 &&
           strcmp(sample_cell(sample, record, 0).text, "#") == 0;
}

static bool fits_table(const struct csv_sample *sample, size_t record) {
    const struct record *cells = &sample->records[record].cells;
    return cells->filled <= sample->width &&
           (cells->count >= sample->width || cells->count >= used_width(sample, record));
}

static size_t numeric_cells(const struct csv_sample *sample, size_t record) {
    const struct record *cells = &sample->records[record].cells;
    size_t numbers = 0;
    for (size_t column = 0; column < size_min(cells->count, cells->capacity); column++) {
        numbers += !isnan(cells->numbers[column]);
    }
    return numbers;
}

static bool has_numbers(const struct csv_sample *sample, size_t record) {
    return 3 * numeric_cells(sample, record) >= sample->records[record].cells.count;
}

/* Whether the record may be a title, or a note, rather than part of the table. */
static bool may_be_title(const struct csv_sample *sample, size_t record) {
    const size_t filled = filled_cells(sample, record);
    return !fits_table(sample, record) || (filled == 1 && sample->width > 1) ||
           2 * filled < used_width(sample, record);
}

/* A row of words over rows with numbers, below records that all have gaps; 0 if there is none. */
static size_t header_below_notes(const struct evidence *evidence, const struct csv_sample *sample) {
    for (size_t head = 1; head + 1 < size_min(sample->count, MAX_TITLE_RECORDS); head++) {
        if (fits_table(sample, head - 1) && filled_cells(sample, head - 1) == sample->width) {
            break;
        }
        if (fits_table(sample, head) && filled_cells(sample, head) == sample->width &&
            numeric_cells(sample, head) == 0 && has_numbers(sample, head + 1) &&
            !cell_is_blank(sample_cell(sample, head, 0), NULL) &&
            *sample_cell(sample, head - 1, 0).text && guess_header(evidence, sample, head, 0)) {
            return head;
        }
    }
    return 0;
}

/* A title is passed over only if a header follows it or it cannot be a damaged row. */
static size_t find_start(const struct evidence *evidence, const struct csv_sample *sample) {
    size_t start = header_below_notes(evidence, sample);
    if (start > 0) {
        return start;
    }
    while (start + 1 < size_min(sample->count, MAX_TITLE_RECORDS) && may_be_title(sample, start)) {
        start++;
    }
    if (start > 0 && guess_header(evidence, sample, start, 0) && !has_numbers(sample, start)) {
        return start;
    }
    if (start > 0 &&
        (is_short_header(evidence, sample, start - 1) || is_hashed_header(sample, start - 1))) {
        return start - 1;
    }
    if (start > 0 && guess_header(evidence, sample, start, 0)) {
        return start;
    }
    for (size_t record = 0; record < start; record++) {
        const bool comment = *sample_cell(sample, record, 0).text == '#';
        const bool row_like = fits_table(sample, record) || has_numbers(sample, record) ||
                              2 * sample->records[record].cells.count > sample->width + 1;
        if (row_like && !comment) {
            return fits_table(sample, record) && guess_header(evidence, sample, record, 0) &&
                           filled_cells(sample, record) == 1 && sample->width > 2
                       ? record + 1
                       : record;
        }
    }
    return start;
}

/* Leaves out columns that only a delimiter at the end of each line makes. */
static size_t table_width(const struct evidence *evidence, const struct csv_sample *sample,
                          size_t start, const struct csv_layout *layout) {
    const struct schema *model = evidence->rows->request->model;
    const size_t used = used_width(sample, start);
    if (layout->has_header && !layout->header_is_short && !is_hashed_header(sample, start)) {
        const struct record *head = &sample->records[start].cells;
        return size_max(head->filled, size_min(used, head->count));
    }
    if (model && !evidence->holds_labels && used < sample->width) {
        const size_t inputs = schema_inputs(model);
        return size_max(used, size_min(sample->width, size_max(model->table_width, inputs)));
    }
    return size_max(used, 1);
}

static psbc_status take_hints(struct row_source *rows, const struct csv_sample *sample, size_t body,
                              char decimal_mark) {
    TRY(rows_start_hints(rows));
    for (size_t record = body; rows->hints && record < sample->count; record++) {
        for (size_t column = 0; column < size_min(rows->width, sample->records[record].cells.count);
             column++) {
            struct cell cell = sample_cell(sample, record, column);
            cell.number = decimal_mark == ',' ? text_to_number(cell.text, ',') : cell.number;
            rows_take_hint(rows, column, cell);
        }
    }
    return PSBC_OK;
}

/* Whether a row of data might chance to be the same as the header. */
static bool could_be_row(const struct csv_sample *sample, size_t head) {
    const size_t count = sample->records[head].cells.count;
    bool could = count <= FEW_NAMES && numeric_cells(sample, head) == count;
    for (size_t column = 0; could && column < count; column++) {
        bool has_bare = strchr(sample_cell(sample, head, column).text, '.') != NULL;
        for (size_t row = head + 1; !has_bare && row < sample->count; row++) {
            has_bare = !strchr(sample_cell(sample, row, column).text, '.') &&
                       !isnan(sample_cell(sample, row, column).number);
        }
        could = has_bare;
    }
    return could;
}

static psbc_status place_table(const struct evidence *evidence, struct csv_sample *sample,
                               struct csv_layout *layout) {
    const struct row_source *rows = evidence->rows;
    const bool told = request_value(rows->request, OPTION_skip_lines) != NOWHERE;
    const size_t start = told ? 0 : find_start(evidence, sample);
    if (start > 0) {
        layout->title_lines = sample->records[start].line;
        options_notice(rows->request->options,
                       "%s: the table starts at line %zu, below %s; {skip_lines} changes that",
                       rows->name, evidence->first_line + layout->title_lines,
                       phrase_quoted(sample_cell(sample, 0, 0).text).text);
    }
    if (request_value(rows->request, OPTION_header) != HEADER_NO && may_be_joined(sample, start)) {
        drop_copies(sample, start);
    }
    layout->header_is_short = is_short_header(evidence, sample, start);
    layout->has_header = layout->header_is_short || is_hashed_header(sample, start) ||
                         guess_header(evidence, sample, start, 0);
    if (layout->has_header) {
        drop_copies(sample, start);
        layout->header_could_be_row = could_be_row(sample, start);
    }
    if (layout->has_header && has_numbers(sample, start) &&
        !request_value(rows->request, OPTION_header)) {
        options_notice(rows->request->options,
                       "%s, line %zu: the numbers are taken for column names; {header='no'} makes "
                       "them a row",
                       rows->name, evidence->first_line + sample->records[start].line);
    }
    layout->width = table_width(evidence, sample, start, layout);
    if (!layout->has_header && layout->width < sample->width) {
        options_notice(rows->request->options,
                       "%s: the cells after column %zu are empty, and are left out", rows->name,
                       layout->width);
    }
    size_t body = start + layout->has_header;
    if (layout->has_header && !layout->header_is_short && is_row_of_units(sample, body)) {
        options_notice(rows->request->options,
                       "%s, line %zu: left out a second line of the header, which starts with %s",
                       rows->name, evidence->first_line + sample->records[body].line,
                       phrase_quoted(sample_cell(sample, body, 0).text).text);
        layout->has_units = true;
        body++;
    }
    TRY(find_prose(sample, body, layout));
    TRY(guess_decimal_mark(evidence, sample, body, layout));
    TRY(place_labels(evidence, sample, body, layout));
    TRY(rows_set_width(evidence->rows, layout->width, true));
    return take_hints(evidence->rows, sample, body, layout->dialect.decimal_mark);
}

psbc_status guess_layout(const struct evidence *evidence, struct csv_layout *layout) {
    *layout = (struct csv_layout){.dialect.decimal_mark = '.'};
    TRY(guess_dialect(evidence, &layout->dialect));
    struct csv_sample sample;
    psbc_status status =
        sample_take(evidence->start, evidence->end, layout->dialect, SAMPLED_RECORDS, &sample);
    if (status == PSBC_OK && sample.count == 0) {
        const bool has_quote =
            memchr(evidence->start, '"', (size_t)(evidence->end - evidence->start));
        status = ROWS_FAIL(evidence->rows, "%s",
                           has_quote ? "the first row is empty, or has a quote that is never closed"
                                     : "the file is empty, but for blank lines");
    }
    if (status == PSBC_OK) {
        status = place_table(evidence, &sample, layout);
    }
    sample_clear(&sample);
    return status;
}
