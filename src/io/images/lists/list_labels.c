#include "io/images/lists/list_labels.h"

#include "base/memory.h"
#include "data/ingest/column_lookup.h"

#include <math.h>

/* 1, 0, or NaN for anything else. */
static double mark_in(const struct row_source *table, size_t column) {
    const double number = table->numbers[column];
    return number == 0 || number == 1 ? number : text_to_truth(table->texts[column]);
}

/* A model's classes tell which columns stand for them. */
static void keep_known_classes(const struct row_source *table, struct list_labels *labels) {
    size_t known = 0;
    for (size_t i = 0; i < labels->class_count; i++) {
        labels->classes[known] = labels->classes[i];
        known += dictionary_has(&table->request->classes, table->names.words[labels->classes[i]]);
    }
    labels->class_count = known;
}

psbc_status list_labels_choose(const struct row_source *table, const struct roles *roles,
                               size_t files, struct list_labels *labels) {
    *labels = (struct list_labels){roles->target, .classes = NEW(size_t, table->width)};
    if (!labels->classes) {
        return OUT_OF_MEMORY();
    }
    const size_t named = label_like_column(table);
    size_t last = NOWHERE;
    for (size_t column = 0; column < table->width; column++) {
        if (column != files && roles->uses[column] < USE_CARRIED && !has_id_name(table, column)) {
            last = last != NOWHERE && last == named ? last : column;
            labels->spare++;
            labels->classes[labels->class_count] = column;
            labels->class_count += table->names.count && !isnan(mark_in(table, column));
        }
    }
    if (table->request->model) {
        keep_known_classes(table, labels);
    }
    const bool is_open = roles->target == NOWHERE && last != NOWHERE;
    /* Beside a column of words, marks are more likely to be the images' attributes. */
    if (is_open && last != named && labels->class_count > 1 &&
        (table->request->model || !isnan(table->numbers[last]) || !isnan(mark_in(table, last)))) {
        labels->spare -= labels->class_count;
        return PSBC_OK;
    }
    labels->class_count = 0;
    labels->target = is_open ? last : labels->target;
    labels->spare -= is_open;
    labels->is_by_place = is_open && last != named && labels->spare > 0;
    return PSBC_OK;
}

const char *list_label(const struct row_source *table, struct list_labels *labels) {
    if (labels->class_count == 0) {
        return labels->target == NOWHERE ? NULL : table->texts[labels->target];
    }
    const char *label = "";
    double marks = 0;
    for (size_t i = 0; i < labels->class_count; i++) {
        const size_t column = labels->classes[i];
        const double mark = *table->texts[column] ? mark_in(table, column) : 0;
        label = mark == 1 ? table->names.words[column] : label;
        marks += mark;
    }
    if (marks != 1 && labels->unclear++ == 0) {
        labels->first_unclear = table->line;
    }
    return marks == 1 ? label : "";
}

struct phrase list_labels_origin(const struct row_source *table, const struct list_labels *labels) {
    return labels->class_count ? phrase("labels in %zu one-hot columns", labels->class_count)
           : labels->target != NOWHERE
               ? phrase("labels in %s", rows_column(table, labels->target).text)
               : phrase("%s", "");
}

psbc_status list_labels_check(const struct row_source *table, const struct list_labels *labels,
                              size_t rows) {
    const struct read_request *request = table->request;
    if (request->labels == LABELS_UNWANTED) {
        return PSBC_OK;
    }
    if (labels->is_by_place && !request->model) {
        options_notice(
            request->options,
            "%s: the labels are taken from the last of several columns, %s; {target} names another",
            table->name, rows_column_argument(table, labels->target).text);
    }
    if (labels->unclear == 0) {
        return PSBC_OK;
    }
    const struct phrase problem = phrase(
        "%zu of %s mark no class or several in the columns from %s to %s, the first at line %zu",
        labels->unclear, phrase_count(rows, "row").text,
        rows_column_argument(table, labels->classes[0]).text,
        rows_column_argument(table, labels->classes[labels->class_count - 1]).text,
        labels->first_unclear);
    if (marks_are_unclear(labels, rows) && (!request->model || labels->unclear == rows)) {
        return ROWS_FAIL(
            table, "%s; psbc gives each image one class, and {target} names one column to learn",
            problem.text);
    }
    options_notice(request->options, "%s: %s; they are left out", table->name, problem.text);
    return PSBC_OK;
}
