/* Judges which end of a row holds the label, and whether the rest is a series. The UCR archive has
 * no header, the label first and then a series; other tables have the label last. */
#include "io/csv/layout.h"

#include "base/memory.h"
#include "data/source/series_likeness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEW_CLASSES = 10, NEIGHBOURS = 4 };

/* The first rows of data. */
struct body {
    const struct csv_sample *sample;
    size_t first, count;
    char decimal_mark;
};

static struct cell body_cell(const struct body *body, size_t row, size_t column) {
    struct cell cell = sample_cell(body->sample, body->first + row, column);
    cell.number = body->decimal_mark == ',' ? text_to_number(cell.text, ',') : cell.number;
    return cell;
}

/* The cell that is `depth` in from the start of the row, or from its last value. */
static struct cell end_cell(const struct body *body, size_t row, bool at_end, size_t depth) {
    const struct record *cells = &body->sample->records[body->first + row].cells;
    size_t end = size_min(cells->filled, cells->capacity);
    while (at_end && end > 1 && cell_is_blank(body_cell(body, row, end - 1), NULL)) {
        end--;
    }
    return body_cell(body, row, at_end ? end - 1 - depth : depth);
}

struct row_end {
    size_t distinct;
    bool has_fractions, has_gaps, has_words;
    bool stands_apart; /* its values are not spread as those beside it are */
};

/* Kolmogorov and Smirnov's test of the first of each row's values against the others. */
static bool stands_apart(double values[][1 + NEIGHBOURS], size_t count) {
    double widest = 0;
    for (size_t pivot = 0; pivot < count; pivot++) {
        double below = 0;
        double above = 0;
        for (size_t row = 0; row < count; row++) {
            for (size_t depth = 0; depth <= NEIGHBOURS; depth++) {
                const double weight = depth == 0 ? 1 : -1.0 / NEIGHBOURS;
                below += values[row][depth] <= values[pivot][0] ? weight : 0;
                above += values[row][depth] >= values[pivot][0] ? weight : 0;
            }
        }
        widest = fmax(widest, fmax(fabs(below), fabs(above)));
    }
    return widest > fmin(1.6 * sqrt((double)count), 0.5 * (double)count);
}

static struct row_end look_down(const struct body *body, bool at_end) {
    struct row_end found = {0};
    double values[LIKENESS_ROWS][1 + NEIGHBOURS];
    const char *texts[LIKENESS_ROWS];
    for (size_t row = 0; row < body->count; row++) {
        for (size_t depth = 0; depth <= NEIGHBOURS; depth++) {
            values[row][depth] = end_cell(body, row, at_end, depth).number;
        }
        const struct cell cell = end_cell(body, row, at_end, 0);
        const bool is_blank = cell_is_blank(cell, NULL);
        bool is_new = !is_blank;
        texts[row] = cell.text;
        for (size_t other = 0; is_new && other < row; other++) {
            is_new = values[other][0] != cell.number && strcmp(texts[other], cell.text) != 0;
        }
        found.distinct += is_new;
        found.has_fractions |= cell.number > floor(cell.number);
        found.has_gaps |= is_blank;
        found.has_words |=
            isnan(cell.number) && !is_blank && !marks_missing_number(cell.text, NULL);
    }
    found.stands_apart = found.has_words || stands_apart(values, body->count);
    return found;
}

/* What lies between the first column and the last. */
struct middle {
    enum likeness likeness;
    bool has_words;
};

static psbc_status look_between(const struct body *body, size_t row_width, struct middle *middle) {
    const size_t width = size_min(row_width - 2, LIKENESS_COLUMNS);
    double *values = NEW(double, body->count *width);
    if (!values) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < body->count * width; i++) {
        const struct cell cell = body_cell(body, i / width, 1 + i % width);
        values[i] = cell.number;
        middle->has_words |= isnan(cell.number) && !cell_is_blank(cell, NULL) &&
                             !marks_missing_number(cell.text, NULL);
    }
    middle->likeness = middle->has_words || row_width <= FEWEST_STEPS
                           ? LIKE_TABLE
                           : series_likeness(values, body->count, width);
    free(values);
    return PSBC_OK;
}

static size_t widest_row(const struct csv_sample *sample) {
    size_t width = 0;
    for (size_t record = 0; record < sample->count; record++) {
        width = size_max(width, sample->records[record].cells.filled);
    }
    return width;
}

/* Whether the rows differ in length, leaving aside the last, which may have been cut short. */
static bool is_ragged(const struct body *body) {
    const struct csv_sample *sample = body->sample;
    bool differs = false;
    for (size_t record = body->first + 1; record < sample->count; record++) {
        const size_t count = sample->records[record].cells.count;
        const size_t before = sample->records[record - 1].cells.count;
        differs |=
            count > before || (count < before && (record + 1 < sample->count || body->count == 2));
    }
    return differs;
}

static void take_as_series(struct row_source *rows, const struct body *body, size_t labels,
                           struct csv_layout *layout) {
    layout->is_ragged = is_ragged(body);
    layout->width = size_max(layout->width, widest_row(body->sample));
    layout->label_cells = labels;
    rows->label_place = labels > 0;
    rows->shape = series_shape(layout->width - labels, 1);
}

static bool holds_classes(const struct row_source *rows, const struct body *body, bool at_end,
                          size_t depth) {
    bool found = true;
    for (size_t row = 0; found && row < body->count; row++) {
        const struct cell cell = end_cell(body, row, at_end, depth);
        found = cell_is_blank(cell, NULL) || names_class(&rows->request->classes, cell);
    }
    return found;
}

static void place_for_model(struct row_source *rows, const struct body *body,
                            struct csv_layout *layout) {
    const struct schema *model = rows->request->model;
    const bool was_first =
        model->columns && model->target_position == 0 && model->table_width == model->features + 1;
    const bool ragged = is_ragged(body);
    const bool starts_with_classes = holds_classes(rows, body, false, 0);
    const bool has_plain_start = starts_with_classes && holds_classes(rows, body, false, 1);
    if (layout->width < 2 || (!ragged && model->columns && !was_first) ||
        (holds_classes(rows, body, true, 0) &&
         !(starts_with_classes && (was_first || has_archive_name(rows))))) {
        return;
    }
    /* A row that is as wide as the model's series has no label, unless that is plain to see. */
    const bool labelled =
        starts_with_classes && (ragged || layout->width != model->features ||
                                (!has_plain_start && look_down(body, false).distinct > 1));
    if (labelled || ragged) {
        take_as_series(rows, body, labelled, layout);
    }
}

/* The options have said where the labels are, and that the rest is a series. */
static void place_as_told(struct row_source *rows, const struct body *body,
                          struct csv_layout *layout) {
    const char *target = request_text(rows->request, OPTION_target);
    const bool apart = request_text(rows->request, OPTION_labels) ||
                       request_value(rows->request, OPTION_no_target);
    if (is_ragged(body) && (apart || (target && strcmp(target, "1") == 0))) {
        take_as_series(rows, body, !apart, layout);
    }
}

/* How many columns at the end hold a single 1 between them in every row, and otherwise 0. */
static size_t one_hot_columns(const struct body *body, size_t width) {
    size_t count = 0;
    for (size_t row = 0; row < body->count; row++) {
        size_t zeros = 0;
        while (zeros < width && body_cell(body, row, width - 1 - zeros).number == 0) {
            zeros++;
        }
        count = size_max(count, zeros + 1);
    }
    bool found = count > 1 && count < width && body->count >= count + 2 * (size_t)FEW_CLASSES;
    for (size_t row = 0; found && row < body->count; row++) {
        size_t ones = 0;
        for (size_t column = width - count; column < width; column++) {
            const double value = body_cell(body, row, column).number;
            ones += value == 1 ? 1 : value == 0 ? 0 : 2;
        }
        found = ones == 1;
    }
    return found ? count : 0;
}

/* What training has to go by. */
struct clues {
    struct row_end first, last;
    struct middle middle;
    bool first_repeats; /* as classes do */
    bool may_be_series;
};

static void doubt_last_column(struct row_source *rows, const struct body *body,
                              const struct clues *clues, size_t width) {
    const struct row_end first = clues->first;
    const struct row_end last = clues->last;
    const bool has_rival = clues->first_repeats && first.distinct > 1 && !first.has_fractions &&
                           !last.has_words && !clues->middle.has_words;
    const bool blends_in = !last.stands_apart && width > FEWEST_STEPS;
    const bool is_series = clues->may_be_series && clues->middle.likeness == LIKE_SERIES;
    const size_t one_hot = one_hot_columns(body, width);
    if (one_hot) {
        rows->label_doubt = phrase(
            "it is one of %zu columns that mark a class between them, so the others give it away",
            one_hot);
    } else if (has_rival && (first.has_words ? last.distinct > FEW_CLASSES / 2
                                             : (clues->may_be_series && has_archive_name(rows)) ||
                                                   (first.distinct <= FEW_CLASSES && is_series &&
                                                    (blends_in || first.stands_apart)) ||
                                                   (first.distinct < last.distinct &&
                                                    first.stands_apart && blends_in))) {
        rows->label_doubt =
            phrase("the first could hold them too%s", is_series ? ", before a series" : "");
    }
}

static void notice_series(const struct row_source *rows) {
    options_notice(rows->request->options,
                   "%s: each row is taken as a label and then a series; {target=1} reads it as a "
                   "table, and {target} can name another column",
                   rows->name);
}

/* The last column is like the ones before it, so the labels can only be first. */
static bool place_before_values(struct row_source *rows, const struct body *body,
                                const struct clues *clues, struct csv_layout *layout) {
    const enum likeness likeness = clues->middle.likeness;
    const bool has_tabs = layout->dialect.delimiter == '\t' && !clues->first.has_words;
    const bool is_told = is_for_series(rows->request);
    if (has_archive_name(rows) || ((has_tabs || clues->first_repeats) &&
                                   (likeness == LIKE_SERIES || is_told || is_ragged(body)))) {
        take_as_series(rows, body, 1, layout);
        if (likeness == LIKE_TABLE && !layout->is_ragged && !is_told &&
            !request_text(rows->request, OPTION_shape)) {
            notice_series(rows);
        }
    } else if (has_tabs) {
        rows->label_place = 1;
        if (!request_text(rows->request, OPTION_shape)) {
            options_notice(rows->request->options,
                           "%s is read as a table with the labels in its first column; {target} "
                           "names another, and {model='series'} takes each row as a series",
                           rows->name);
        }
    }
    return rows->label_place > 0;
}

/* Either end could hold labels, as where the values are small counts. */
static bool place_before_counts(struct row_source *rows, const struct body *body,
                                const struct clues *clues, struct csv_layout *layout) {
    const bool is_plain = clues->first.stands_apart && clues->middle.likeness == LIKE_SERIES;
    if (clues->last.stands_apart || !clues->first_repeats ||
        !(has_archive_name(rows) ||
          (is_plain && clues->first.distinct > 1 && clues->last.distinct > 1))) {
        return false;
    }
    take_as_series(rows, body, 1, layout);
    if (!is_plain || (!has_archive_name(rows) && clues->last.distinct <= FEW_CLASSES)) {
        notice_series(rows);
    }
    return true;
}

static psbc_status place_for_training(struct row_source *rows, const struct body *body,
                                      struct csv_layout *layout) {
    const size_t width = is_ragged(body) ? widest_row(body->sample) : layout->width;
    if (width < 3) {
        return PSBC_OK;
    }
    struct clues clues = {look_down(body, false), .last = look_down(body, true)};
    TRY(look_between(body, width, &clues.middle));
    const struct row_end first = clues.first;
    const struct row_end last = clues.last;
    clues.first_repeats = 2 * first.distinct <= body->count;
    clues.may_be_series = !layout->has_header && width > FEWEST_STEPS && !first.has_fractions &&
                          !first.has_gaps && !last.has_words && !clues.middle.has_words;
    const bool ends_with_values =
        (last.has_fractions && 2 * last.distinct > body->count) ||
        (last.distinct > size_max(first.distinct, FEW_CLASSES) &&
         (has_archive_name(rows) || (last.has_fractions && !last.stands_apart)));
    if (!clues.may_be_series || !(ends_with_values ? place_before_values : place_before_counts)(
                                    rows, body, &clues, layout)) {
        doubt_last_column(rows, body, &clues, layout->width);
    }
    return PSBC_OK;
}

/* Whether some column nearly always rises from row to row, and yet comes back to its start. */
static bool has_step_counter(const struct body *body, size_t width) {
    bool found = false;
    for (size_t column = 0; !found && column < size_min(width, LIKENESS_COLUMNS); column++) {
        size_t rises = 0;
        size_t returns = 0;
        for (size_t row = 1; row < body->count; row++) {
            const double value = body_cell(body, row, column).number;
            rises += value > body_cell(body, row - 1, column).number;
            returns += value == body_cell(body, 0, column).number;
        }
        /* Labels that take turns do so too, but they are at an end. */
        found = returns > 0 && rises + returns + 1 == body->count &&
                rises >= (FEWEST_STEPS - 1) * returns && column > 0 && column + 1 < width;
    }
    return found;
}

psbc_status place_labels(const struct evidence *evidence, const struct csv_sample *sample,
                         size_t first_row, struct csv_layout *layout) {
    struct row_source *rows = evidence->rows;
    const struct read_request *request = rows->request;
    if (evidence->holds_labels || evidence->holds_steps || first_row >= sample->count) {
        return PSBC_OK;
    }
    const struct body body = {sample, first_row, size_min(sample->count - first_row, LIKENESS_ROWS),
                              layout->dialect.decimal_mark};
    struct shape given;
    TRY(request_shape(request, &given));
    rows->has_clock = is_for_series(request) && has_step_counter(&body, layout->width);
    const struct shape shape = request->model ? request->model->shape : given;
    const bool takes_series =
        !layout->has_header &&
        (shape.type == DATA_SERIES ? shape.channels == 1 : is_for_series(request));
    const bool is_told = columns_are_assigned(request);
    if (!request->model && !is_told) {
        bool ends_with_text = false;
        TRY(place_before_text(rows, sample, first_row, layout, &ends_with_text));
        return ends_with_text ? PSBC_OK : place_for_training(rows, &body, layout);
    }
    if (takes_series) {
        (is_told ? place_as_told : place_for_model)(rows, &body, layout);
    }
    return PSBC_OK;
}
