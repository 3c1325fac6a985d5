/* Named columns in memory, as one more source of rows. */
#include "base/memory.h"
#include "base/utf8.h"
#include "data/ingest/column_rules.h"
#include "data/ingest/ingest.h"
#include "io/reader.h"
#include "io/recordings/sheet_recordings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Numbers, or codes and their categories. */
struct table_column {
    double *numbers;
    int32_t *codes;
    struct cell *categories; /* their texts are in `texts` */
    struct margins *margins; /* of each category */
    char *texts;
};

struct psbc_table {
    size_t rows;
    struct dictionary names;
    struct table_column *columns; /* [names.count] */
    struct column_type *types;    /* [names.count] */
};

struct table_rows {
    struct row_source rows;
    const psbc_table *table;
};

psbc_status psbc_table_new(size_t rows, psbc_table **table) {
    *table = NULL;
    if (rows > MAX_ROWS) {
        return FAIL(PSBC_BAD_DATA, "%zu rows are more than the limit of %d", rows, MAX_ROWS);
    }
    *table = NEW(psbc_table, 1);
    if (!*table) {
        return OUT_OF_MEMORY();
    }
    (*table)->rows = rows;
    return PSBC_OK;
}

static void free_column(struct table_column *column) {
    free(column->numbers);
    free(column->codes);
    free(column->categories);
    free(column->margins);
    free(column->texts);
}

static psbc_status add_name(psbc_table *table, const char *name) {
    if (!name || !utf8_is_valid(name)) {
        return FAIL(PSBC_BAD_DATA, "the name of column %zu is not UTF-8", table->names.count + 1);
    }
    if (dictionary_has(&table->names, name)) {
        return FAIL(PSBC_BAD_DATA, "two columns are named %s", phrase_quoted(name).text);
    }
    TRY(GROW(table->columns, table->names.count));
    TRY(GROW(table->types, table->names.count));
    return dictionary_add(&table->names, name, NULL);
}

/* Takes the column, which is complete if `status` is PSBC_OK. */
static psbc_status add_column(psbc_table *table, const char *name, struct table_column *column,
                              psbc_status status) {
    status = status == PSBC_OK ? add_name(table, name) : status;
    if (status != PSBC_OK) {
        free_column(column);
        return status;
    }
    table->columns[table->names.count - 1] = *column;
    table->types[table->names.count - 1] =
        (struct column_type){.content = column->codes ? HOLDS_TEXT : HOLDS_NUMBERS};
    return PSBC_OK;
}

psbc_status psbc_table_add_numbers(psbc_table *table, const char *name, const double *values) {
    struct table_column column = {.numbers = memory_copy(values, table->rows, sizeof *values)};
    return add_column(table, name, &column, column.numbers ? PSBC_OK : OUT_OF_MEMORY());
}

psbc_status psbc_table_add_durations(psbc_table *table, const char *name, const double *seconds,
                                     double tick) {
    if (!(tick > 0 && isfinite(tick))) {
        return FAIL(PSBC_BAD_USAGE, "a tick is a positive number of seconds, not %g", tick);
    }
    TRY(psbc_table_add_numbers(table, name, seconds));
    table->types[table->names.count - 1].tick = tick;
    return PSBC_OK;
}

static psbc_status copy_categories(const char *const *categories, size_t count,
                                   struct table_column *column) {
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        if (!categories[i] || !utf8_is_valid(categories[i])) {
            return FAIL(PSBC_BAD_DATA, "category %zu is not UTF-8", i);
        }
        size += strlen(categories[i]) + 1;
    }
    column->categories = NEW(struct cell, count);
    column->texts = NEW(char, size);
    column->margins = NEW(struct margins, count);
    if (!column->categories || !column->texts || !column->margins) {
        return OUT_OF_MEMORY();
    }
    char *at = column->texts;
    for (size_t i = 0; i < count; i++) {
        char *end = stpcpy(at, categories[i]);
        const char *text = cell_trim_to_margins(at, end, &column->margins[i]);
        column->categories[i] = (struct cell){text_to_number(text, '.'), text};
        at = end + 1;
    }
    return PSBC_OK;
}

psbc_status psbc_table_add_categories(psbc_table *table, const char *name, const int32_t *codes,
                                      const char *const *categories, size_t count) {
    for (size_t row = 0; row < table->rows; row++) {
        if (codes[row] >= 0 && (size_t)codes[row] >= count) {
            return FAIL(PSBC_BAD_DATA, "row %zu has the code %d, but there are only %zu categories",
                        row + 1, codes[row], count);
        }
    }
    struct table_column column = {.codes = memory_copy(codes, table->rows, sizeof *codes)};
    const psbc_status status =
        column.codes ? copy_categories(categories, count, &column) : OUT_OF_MEMORY();
    return add_column(table, name, &column, status);
}

void psbc_table_free(psbc_table *table) {
    if (!table) {
        return;
    }
    for (size_t i = 0; i < table->names.count; i++) {
        free_column(&table->columns[i]);
    }
    dictionary_clear(&table->names);
    free(table->columns);
    free(table->types);
    free(table);
}

static struct cell cell_at(const struct table_column *column, size_t row) {
    if (!column->codes) {
        return (struct cell){column->numbers[row], NULL};
    }
    return column->codes[row] >= 0 ? column->categories[column->codes[row]]
                                   : (struct cell){NAN, NULL};
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    const psbc_table *table = ((struct table_rows *)rows)->table;
    *found = rows->line < table->rows;
    if (!*found) {
        return PSBC_OK;
    }
    const size_t row = rows->line++;
    rows->done = (double)rows->line / (double)table->rows;
    for (size_t i = 0; i < rows->width; i++) {
        const struct cell cell = cell_at(&table->columns[i], row);
        rows->numbers[i] = cell.number;
        rows->texts[i] = cell.text;
        if (cell.text) {
            rows->margins[i] = table->columns[i].margins[table->columns[i].codes[row]];
        }
    }
    return PSBC_OK;
}

static psbc_status rewind_rows(struct row_source *rows) {
    rows->line = 0;
    return PSBC_OK;
}

static void release(struct row_source *rows) {
    (void)rows;
}

/* The names are trimmed, as a file's are. */
static psbc_status name_columns(const psbc_table *table, struct row_source *rows) {
    for (size_t i = 0; i < rows->width; i++) {
        char *name = strdup(table->names.words[i]);
        const psbc_status status =
            name ? rows_add_name(rows, cell_trim(name, name + strlen(name))) : OUT_OF_MEMORY();
        free(name);
        TRY(status);
    }
    return PSBC_OK;
}

/* Only a model with percentages has a use for a table's hints. */
static psbc_status look_ahead(const psbc_table *table, struct row_source *rows) {
    const struct schema *model = rows->request->model;
    bool has_percentages = false;
    for (size_t i = 0; model && i < model->column_count; i++) {
        has_percentages |= *model->columns[i].unit == '%';
    }
    TRY(has_percentages ? rows_start_hints(rows) : PSBC_OK);
    for (size_t i = 0; i < rows->width; i++) {
        rows->has_signs |= table->columns[i].codes != NULL;
        for (size_t row = 0; rows->hints && row < table->rows; row++) {
            rows_take_hint(rows, i, cell_at(&table->columns[i], row));
        }
    }
    return PSBC_OK;
}

static psbc_status encode(const psbc_table *table, const struct read_request *request,
                          struct ingest *ingest, psbc_data **data) {
    static const struct row_methods methods = {
        .next = next_row, .rewind = rewind_rows, .release = release};
    struct table_rows *source = NEW(struct table_rows, 1);
    if (!source) {
        return OUT_OF_MEMORY();
    }
    source->table = table;
    source->rows = (struct row_source){&methods,
                                       request,
                                       ROWS_IN_COLUMNS | ROWS_UNLABELLED,
                                       .name = "the table",
                                       .count = table->rows,
                                       .types = table->types,
                                       .has_margins = true};
    ingest->rows = &source->rows;
    TRY(rows_set_width(ingest->rows, table->names.count, true));
    TRY(request_value(request, OPTION_header) == HEADER_NO ? PSBC_OK
                                                           : name_columns(table, ingest->rows));
    TRY(look_ahead(table, ingest->rows));
    TRY(asks_for_steps(request) ? follow_steps(&ingest->rows) : PSBC_OK);
    TRY(ingest_start(ingest));
    return read_all_rows(ingest, data);
}

psbc_status psbc_table_encode(const psbc_table *table, const psbc_options *options,
                              const psbc_model *model, psbc_data **data) {
    *data = NULL;
    struct read_request request = request_new(options, LABELS_IF_PRESENT);
    struct ingest ingest = {0};
    psbc_status status = request_add_model(&request, model);
    if (status == PSBC_OK) {
        status = encode(table, &request, &ingest, data);
    }
    ingest_clear(&ingest);
    dictionary_clear(&request.classes);
    return status;
}

int psbc_float32_loses_detail(const double *least, const double *greatest, size_t columns) {
    bool loses = false;
    for (size_t column = 0; column < columns; column++) {
        loses |= is_too_fine_for_float(least[column], greatest[column]);
    }
    return loses;
}
