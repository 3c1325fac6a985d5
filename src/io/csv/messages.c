/* Guesses about free text: which columns hold it, whether each line is just one message, and where
 * the labels then are. */
#include "io/csv/layout.h"

#include "base/memory.h"
#include "data/cells/column_names.h"
#include "data/text/first_cells.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { SEVERAL_RECORDS = 3 };

bool names_text_column(const struct schema *model, const char *name) {
    /* pandas gives the name 0 to a column that has none. */
    static const char *const usual[] = {"text",    "message", "sentence", "review", "comment",
                                        "content", "body",    "tweet",    "0"};
    bool found = strcasecmp(name, model->columns[0].name) == 0;
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        found |= strcasecmp(name, usual[i]) == 0;
    }
    return found;
}

static bool has_classes(const struct read_request *request, const struct csv_sample *sample,
                        size_t column) {
    size_t count = 0;
    for (size_t record = 0; record < sample->count; record++) {
        count += names_class(&request->classes, sample_cell(sample, record, column));
    }
    return 2 * count >= sample->count;
}

bool is_table_of_messages(const struct evidence *evidence, const struct csv_sample *sample,
                          char delimiter) {
    const struct read_request *request = evidence->rows->request;
    size_t regular = 0;
    for (size_t record = 0; record < sample->count; record++) {
        regular += sample->records[record].cells.count == sample->width;
    }
    bool has_header = false;
    for (size_t column = 0; column < size_min(sample->width, MOST_PROSE_COLUMNS); column++) {
        has_header |= names_text_column(request->model, sample_cell(sample, 0, column).text);
    }
    /* In a sentence, a space follows a comma. */
    const char *first =
        memchr(evidence->start, delimiter, (size_t)(evidence->end - evidence->start));
    const bool is_tight = first[1] != ' ';
    const bool is_labelled =
        has_classes(request, sample, 0) || has_classes(request, sample, sample->width - 1);
    if (has_header && (is_tight || regular == sample->count) &&
        sample->records[0].cells.count == sample->width) {
        return true;
    }
    const int signs = is_tight + is_labelled + (sample->count >= SEVERAL_RECORDS);
    return (is_tight && is_labelled) ||
           (10 * regular >= 9 * sample->count && (delimiter == '\t' || signs >= 2));
}

static psbc_status look_of(const struct csv_sample *sample, size_t body, size_t column,
                           enum column_look *look) {
    struct first_cells cells = {0};
    psbc_status status = PSBC_OK;
    for (size_t record = body; status == PSBC_OK && record < sample->count; record++) {
        status = first_cells_take(&cells, sample_cell(sample, record, column).text);
    }
    status = status ? status : first_cells_judge(&cells, look);
    /* Many messages are sent on one day. */
    if (*look == LOOKS_LIKE_CLASSES && cells.distinct.count > 0 &&
        may_be_date(cells.distinct.words[0])) {
        *look = LOOKS_OTHERWISE;
    }
    first_cells_clear(&cells);
    return status;
}

/* The cells that are not empty, with or without the numbers. */
static size_t count_cells(const struct csv_sample *sample, size_t body, size_t column,
                          bool with_numbers) {
    size_t count = 0;
    for (size_t record = body; record < sample->count; record++) {
        const struct cell cell = sample_cell(sample, record, column);
        count += *cell.text && (with_numbers || isnan(cell.number));
    }
    return count;
}

psbc_status find_prose(const struct csv_sample *sample, size_t body, struct csv_layout *layout) {
    for (size_t column = 0; column < size_min(layout->width, MOST_PROSE_COLUMNS); column++) {
        enum column_look look = LOOKS_OTHERWISE;
        TRY(count_cells(sample, body, column, false) ? look_of(sample, body, column, &look)
                                                     : PSBC_OK);
        layout->prose_columns |= (uint64_t)(look == LOOKS_LIKE_PROSE) << column;
    }
    return PSBC_OK;
}

static bool has_label_name(const struct csv_sample *sample, size_t body,
                           const struct csv_layout *layout, size_t column) {
    return layout->has_header && column >= layout->header_is_short &&
           is_label_name(
               sample_cell(sample, body - 1 - layout->has_units, column - layout->header_is_short)
                   .text);
}

psbc_status place_before_text(struct row_source *rows, const struct csv_sample *sample, size_t body,
                              const struct csv_layout *layout, bool *ends_with_text) {
    size_t last = layout->width - 1;
    /* A few messages may have spilled over into further columns, which have no names. */
    while (last > 0 && layout->has_header && !*sample_cell(sample, body - 1, last).text &&
           4 * count_cells(sample, body, last, true) < sample->count - body) {
        last--;
    }
    *ends_with_text = holds_prose(layout, last) && !has_label_name(sample, body, layout, last);
    size_t labels = NOWHERE;
    for (size_t column = 0; *ends_with_text && column < last; column++) {
        if (has_label_name(sample, body, layout, column)) {
            labels = column;
            break;
        }
        enum column_look look = LOOKS_OTHERWISE;
        TRY(look_of(sample, body, column, &look));
        const bool is_only_other = last == 1 && look != LOOKS_LIKE_PROSE;
        labels = look == LOOKS_LIKE_CLASSES || is_only_other ? column : labels;
    }
    if (labels != NOWHERE) {
        rows->label_place = labels + 1;
        options_notice(rows->request->options,
                       "%s: the labels are taken from column %zu, as the last holds free text; "
                       "{target} changes that",
                       rows->name, rows->label_place);
    } else if (*ends_with_text) {
        rows->label_doubt = phrase("it holds free text");
    }
    return PSBC_OK;
}
