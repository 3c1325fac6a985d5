/* Tells the layout of the UCR archive: no header, a whole number for the label, and then a series.
 */
#include "io/csv/layout.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { FEWEST_STEPS = 10, FEW_CLASSES = 10, JUDGED_ROWS = 200 };

struct end_column {
    size_t distinct;
    bool has_fractions, has_gaps, has_words;
};

static struct end_column look_down(const struct csv_sample *sample, char decimal_mark,
                                   size_t column) {
    struct end_column found = {0};
    double numbers[JUDGED_ROWS];
    for (size_t row = 0; row < size_min(sample->count, JUDGED_ROWS); row++) {
        struct cell cell = sample_cell(sample, row, column);
        numbers[row] = cell.number = text_to_number(cell.text, decimal_mark);
        bool is_new = true;
        for (size_t other = 0; is_new && other < row; other++) {
            is_new = numbers[other] != cell.number;
        }
        found.distinct += is_new && !isnan(cell.number);
        found.has_fractions |= cell.number > floor(cell.number);
        found.has_gaps |= cell_is_blank(cell, NULL);
        found.has_words |= isnan(cell.number) && !cell_is_blank(cell, NULL);
    }
    return found;
}

static bool columns_are_assigned(const struct read_request *request) {
    static const enum option_id options[] = {
        OPTION_target,      OPTION_labels,  OPTION_ignore,       OPTION_carry,
        OPTION_categorical, OPTION_numeric, OPTION_weight_column};
    bool assigned =
        request_value(request, OPTION_no_target) || request_value(request, OPTION_many_classes);
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        assigned |= request_text(request, options[i]) != NULL;
    }
    return assigned;
}

/* A row as wide as the model's series has no label, and one that ends with a class has it there. */
static bool suits_model(const struct row_source *rows) {
    const struct schema *model = rows->request->model;
    const bool was_first =
        model->columns && model->target_position == 0 && model->table_width == model->features + 1;
    return model->shape.type == DATA_SERIES && model->shape.channels == 1 &&
           (was_first || !model->columns) && rows->width != model->features &&
           !rows->hints[0].has_non_class &&
           (was_first || rows->hints[rows->width - 1].has_non_class ||
            rows->hints[rows->width - 1].cells == 0);
}

bool is_label_then_series(const struct evidence *evidence, const struct csv_sample *sample,
                          const struct csv_layout *layout) {
    const struct row_source *rows = evidence->rows;
    if (layout->has_header || layout->title_lines > 0 || evidence->holds_labels ||
        rows->width <= FEWEST_STEPS || columns_are_assigned(rows->request)) {
        return false;
    }
    if (rows->request->model) {
        return suits_model(rows);
    }
    const char mark = layout->dialect.decimal_mark;
    const struct end_column first = look_down(sample, mark, 0);
    const struct end_column last = look_down(sample, mark, rows->width - 1);
    if (first.has_fractions || first.has_gaps || first.has_words || last.has_words) {
        return false;
    }
    /* A table's last column must not pass for a series' last value where it could hold labels. */
    const char *slash = strrchr(rows->name, '/');
    const char *name = slash ? slash : rows->name;
    const bool has_archive_name = strstr(name, "_TRAIN.t") || strstr(name, "_TEST.t");
    const bool is_padded = last.has_gaps && look_down(sample, mark, rows->width - 2).has_gaps;
    const bool is_measured =
        last.has_fractions && 2 * last.distinct > size_min(sample->count, JUDGED_ROWS);
    if (has_archive_name) {
        return is_padded || is_measured || last.distinct > size_max(first.distinct, FEW_CLASSES);
    }
    return layout->dialect.delimiter == '\t' &&
           (is_measured || (is_padded && (last.has_fractions || last.distinct == 0)));
}
