#include "io/arff/arff_series.h"

#include "base/memory.h"
#include "data/source/series_likeness.h"
#include "data/source/series_source.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The archive's shortest series of several channels have this many steps. */
enum { FEWEST_INNER_STEPS = 8 };

struct arff_series {
    struct series_source source;
    struct row_source *table;
    size_t columns;                     /* those before the class */
    const struct attribute *relational; /* or NULL */
};

/* Each line of the value is a channel, as in the archive, unless the attributes are too few to be
 * steps or have names of their own, as x, y and z do. */
static psbc_status take_relational(const struct arff_series *series, struct shape *found) {
    const struct row_source *rows = &series->source.rows;
    const size_t count = series->relational->inner_count;
    const bool across = series->relational->inner_numbered == count && count >= FEWEST_INNER_STEPS;
    const char *at = series->table->texts[0];
    if (!at) {
        return ROW_FAIL(rows, "the series is missing");
    }
    size_t line = 0;
    for (size_t place = 0;; at++) {
        const char *start = at;
        at += strcspn(at, ",\n");
        TRY(series_put_text(rows, across ? place : line, across ? line : place, start, at));
        place++;
        if (*at == ',') {
            continue;
        }
        line++;
        if (place != count) {
            return ROW_FAIL(rows, "%s %zu has %s, but the header declares %zu",
                            across ? "channel" : "step", line, phrase_count(place, "value").text,
                            count);
        }
        if (!*at) {
            break;
        }
        place = 0;
    }
    *found = across ? series_shape(count, line) : series_shape(line, count);
    return PSBC_OK;
}

static psbc_status take_series(struct series_source *source, struct shape *found) {
    const struct arff_series *series = (struct arff_series *)source;
    struct row_source *table = series->table;
    struct row_source *rows = &source->rows;
    bool has_row = false;
    TRY(table->methods->next(table, &has_row));
    rows->line = table->line;
    rows->done = table->done;
    rows->weight = table->weight;
    rows->label = rows_cell(table, table->width - 1);
    if (!has_row || series->relational) {
        return has_row ? take_relational(series, found) : PSBC_OK;
    }
    for (size_t step = 0; step < series->columns; step++) {
        TRY(series_put(rows, step, 0, table->numbers[step]));
    }
    *found = series_shape(series->columns, 1);
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    struct row_source *table = ((struct arff_series *)rows)->table;
    return table->methods->rewind(table);
}

static void release(struct row_source *rows) {
    rows_free(((struct arff_series *)rows)->table);
}

static psbc_status open_series(size_t columns, const struct attribute *relational,
                               struct row_source **rows) {
    static const struct row_methods methods = {
        .next = series_next, .rewind = rewind_rows, .release = release};
    struct row_source *table = *rows;
    struct arff_series *series = NEW(struct arff_series, 1);
    if (!series) {
        return OUT_OF_MEMORY();
    }
    *series = (struct arff_series){{.take = take_series}, table, columns, relational};
    *rows = &series->source.rows;
    **rows = (struct row_source){&methods,
                                 table->request,
                                 ROWS_IN_LINES,
                                 .name = table->name,
                                 .format = table->format,
                                 .has_row_weights = true};
    if (columns < table->width) {
        (*rows)->own_labels = phrase("labels in %s", rows_column(table, columns).text);
    }
    TRY(dictionary_add_all(&(*rows)->real_words, &table->real_words));
    return series_start(&series->source);
}

/* att1, att2, ..., or the same from att0. */
static bool has_archive_columns(const struct row_source *table, size_t columns) {
    const size_t first = strcasecmp(table->names.words[0], "att0") != 0;
    bool found = true;
    for (size_t i = 0; found && i < columns; i++) {
        found = strcasecmp(table->names.words[i], phrase("att%zu", first + i).text) == 0;
    }
    return found;
}

static psbc_status judge_first_rows(struct row_source *table, size_t columns,
                                    enum likeness *likeness) {
    const size_t width = size_min(columns, LIKENESS_COLUMNS);
    double *values = NEW(double, LIKENESS_ROWS *width);
    psbc_status status = values ? PSBC_OK : OUT_OF_MEMORY();
    size_t count = 0;
    for (bool found = true; status == PSBC_OK && found && count < LIKENESS_ROWS; count += found) {
        status = table->methods->next(table, &found);
        memcpy(values + count * width, table->numbers, width * sizeof *values);
    }
    *likeness = status ? LIKE_EITHER : series_likeness(values, count, width);
    free(values);
    return status ? status : table->methods->rewind(table);
}

/* OpenML has tables with the archive's names for their columns, but their last is not "target". */
static psbc_status choose_for_training(struct row_source *table, size_t columns, bool *are_series) {
    const bool numbered = has_archive_columns(table, columns);
    const bool named = has_archive_name(table);
    *are_series = numbered && is_for_series(table->request);
    if (is_for_series(table->request) || (!numbered && !named)) {
        return PSBC_OK;
    }
    enum likeness likeness = LIKE_EITHER;
    TRY(judge_first_rows(table, columns, &likeness));
    const bool has_target = numbered && strcasecmp(table->names.words[columns], "target") == 0;
    *are_series =
        named ? numbered || likeness == LIKE_SERIES : has_target && likeness != LIKE_TABLE;
    if (*are_series && likeness == LIKE_TABLE) {
        options_notice(table->request->options,
                       "%s: each row is taken as a series, though neighbouring values are "
                       "unrelated; {target=%s} reads it as a table",
                       table->name, rows_column_argument(table, columns).text);
    } else if (!*are_series && (has_target || likeness == LIKE_SERIES)) {
        options_notice(table->request->options,
                       "%s is read as a table; {model='series'} takes each row as a series",
                       table->name);
    }
    return PSBC_OK;
}

psbc_status arff_find_series(const struct attributes *attributes, struct row_source **rows) {
    struct row_source *table = *rows;
    const struct read_request *request = table->request;
    for (size_t i = 0; i < table->width; i++) {
        if (attributes->items[i].inner_count > 0 && (i > 0 || table->width > 2)) {
            return ROWS_FAIL(table,
                             "%s is relational, which is read as a series only if it is first and "
                             "has nothing but the class after it",
                             rows_column(table, i).text);
        }
    }
    if (attributes->items[0].inner_count > 0) {
        return open_series(1, attributes->items, rows);
    }
    size_t columns = 0;
    while (columns < table->width && table->types[columns].content == HOLDS_NUMBERS) {
        columns++;
    }
    if (columns == 0 || columns + 1 != table->width || columns_are_assigned(request) ||
        table->mostly_zeros) {
        return PSBC_OK;
    }
    /* A model with names for its columns finds them by those. */
    const struct schema *model = request->model;
    bool are_series =
        model && is_for_series(request) && model->shape.channels == 1 && !model->named;
    if (!model && columns >= FEWEST_STEPS && !request_text(request, OPTION_shape)) {
        TRY(choose_for_training(table, columns, &are_series));
    }
    return are_series ? open_series(columns, NULL, rows) : PSBC_OK;
}
