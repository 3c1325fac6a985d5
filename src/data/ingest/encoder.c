#include "data/ingest/encoder.h"

#include "base/memory.h"
#include "data/cells/durations.h"
#include "data/row.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

psbc_status encoder_start(const struct row_source *rows, struct schema *schema,
                          const size_t *sources, struct encoder *encoder) {
    encoder_clear(encoder);
    const size_t inputs = schema_inputs(schema);
    size_t most_entries = inputs;
    for (size_t i = 0; i < schema->column_count; i++) {
        most_entries += schema->columns[i].vocabulary ? schema->columns[i].vocabulary->count : 0;
    }
    int32_t *features = NEW(int32_t, most_entries);
    struct column_state *states = NEW(struct column_state, schema->column_count);
    *encoder = (struct encoder){
        .rows = rows,
        .schema = schema,
        .sources = sources,
        .features = features,
        .values = NEW(float, most_entries),
        .expanded = NEW(float, inputs < schema->features ? schema->features : 0),
        .states = states,
        .date_order = (enum date_order)request_value(rows->request, OPTION_date_order),
        .is_raw = schema_is_raw(schema) && schema->missing.count == 0,
    };
    for (size_t i = 0; states && i < schema->column_count; i++) {
        const struct column *column = &schema->columns[i];
        encoder->is_raw &= !*column->unit && column->tick == 0 && sources[i] != NOWHERE;
        /* Read as fractions, these would be far beyond anything in training. */
        states[i].bare_is_percent = *column->unit == '%' && rows->hints && sources[i] != NOWHERE &&
                                    rows->hints[sources[i]].largest > 2 * column->largest;
    }
    if (!features || !encoder->values || !encoder->expanded || !states) {
        return OUT_OF_MEMORY();
    }
    for (size_t input = 0; input < inputs; input++) {
        features[input] = (int32_t)schema_column_run(schema, input).first;
    }
    return PSBC_OK;
}

/* Gives a column's first notice about the rows of a model, unless it learned nothing from it. */
#define CELL_NOTICE(encoder, input, format, ...)                                                   \
    (should_warn(encoder, input)                                                                   \
         ? notices_add((encoder)->rows->notices, (encoder)->rows->request->options,                \
                       rows_column((encoder)->rows, (encoder)->sources[input]).text,               \
                       "%s, %s: " format, (encoder)->rows->name,                                   \
                       rows_place((encoder)->rows, (encoder)->rows->line).text, __VA_ARGS__)       \
         : (void)0)

static bool should_warn(struct encoder *encoder, size_t input) {
    const bool first = !encoder->states[input].warned;
    encoder->states[input].warned = true;
    return first && encoder->rows->request->model && !encoder->schema->columns[input].is_constant;
}

static psbc_status bad_cell(const struct row_source *rows, size_t source, const char *fault) {
    char buffer[NUMBER_CAPACITY];
    const struct phrase text = phrase_quoted(cell_text(rows_cell(rows, source), buffer));
    return ROW_FAIL(rows, "%s in %s is %s; correct it, or use {missing=[%s]}", text.text,
                    rows_column(rows, source).text, phrase_spelled(fault).text, text.text);
}

static psbc_status date_value(const struct encoder *encoder, const struct column *column,
                              size_t source, double *value) {
    const struct date date = text_to_date_as(rows_date_pattern(encoder->rows, source),
                                             encoder->rows->texts[source], column->last_year);
    const enum date_order declared =
        encoder->rows->types ? encoder->rows->types[source].date_order : DATES_UNSTATED;
    const enum date_order given = declared ? declared : encoder->date_order;
    *value = date.seconds[given ? given : column->date_order];
    if (!isnan(*value)) {
        return PSBC_OK;
    }
    const bool in_some_order =
        !isnan(date.seconds[DATES_DAY_FIRST]) || !isnan(date.seconds[DATES_MONTH_FIRST]);
    return bad_cell(encoder->rows, source,
                    in_some_order ? "a date that needs {date_order='dmy'} or {date_order='mdy'}"
                                  : "not a date");
}

/* A cell that is no number by itself, in a column of numbers; NaN if it is none there either. */
static double word_value(const struct encoder *encoder, const struct column *column,
                         const char *text) {
    struct quantity quantity;
    if (text_to_quantity(text, rows_decimal_mark(encoder->rows), &quantity) &&
        strcmp(quantity.unit, column->unit) == 0) {
        return quantity.value;
    }
    if (!isnan(text_to_truth(text))) {
        return text_to_truth(text);
    }
    /* Format version 1 did not say which columns are lengths of time. */
    const bool takes_durations =
        column->tick > 0 || (!encoder->schema->knows_signs && !*column->unit);
    return takes_durations && !isnan(text_to_duration(text)) ? text_to_duration(text)
                                                             : text_to_fraction(text);
}

/* A number in the column's own unit, with a notice if it was written in another. */
static double number_value(struct encoder *encoder, size_t input, struct cell cell) {
    const struct row_source *rows = encoder->rows;
    const struct column *column = &encoder->schema->columns[input];
    const size_t source = encoder->sources[input];
    struct quantity quantity = {0};
    if (cell.text && rows->has_signs) {
        (void)text_to_quantity(cell.text, rows_decimal_mark(rows), &quantity);
    }
    char buffer[NUMBER_CAPACITY];
    if (*quantity.unit && strcmp(quantity.unit, column->unit) != 0 &&
        (*column->unit || (*quantity.unit == '%' && encoder->schema->knows_signs))) {
        CELL_NOTICE(encoder, input, "%s in %s is read as %.15g, but the model was trained on %s%s",
                    phrase_quoted(cell.text).text, rows_column(rows, source).text, cell.number,
                    *column->unit ? "numbers in " : "bare numbers", column->unit);
    }
    const bool is_percent = encoder->states[input].bare_is_percent;
    if (!*quantity.unit && *column->unit == '%' && cell.number != 0 && (cell.text || is_percent)) {
        CELL_NOTICE(encoder, input,
                    "%s in %s lacks the %% sign that training had, and is read as %.15g%%",
                    phrase_quoted(cell_text(cell, buffer)).text, rows_column(rows, source).text,
                    cell.number * (is_percent ? 1 : 100));
        return is_percent ? cell.number / 100 : cell.number;
    }
    return cell.text && column->tick > 0 ? cell.number * column->tick : cell.number;
}

static psbc_status encode_number(struct encoder *encoder, const struct column *column, size_t input,
                                 float *feature) {
    const size_t source = encoder->sources[input];
    const struct cell cell = rows_cell(encoder->rows, source);
    double value = cell.number;
    if (cell_is_missing(cell, encoder->schema)) {
        value = NAN;
    } else if (isnan(value) && marks_missing_number(cell.text, encoder->schema)) {
        value = cell.text == accounting_dash && column->kind == COLUMN_NUMERIC ? 0 : NAN;
    } else if (column->kind == COLUMN_DATE && cell.text) {
        TRY(date_value(encoder, column, source, &value));
    } else if (isnan(value)) {
        value = word_value(encoder, column, cell.text);
        if (isnan(value)) {
            return bad_cell(encoder->rows, source,
                            isnan(text_to_number(cell.text, ',')) &&
                                    isnan(text_to_number(cell.text, '.'))
                                ? "not a number"
                                : "not a number without {decimal}");
        }
    } else if (encoder->schema->columns) {
        value = number_value(encoder, input, cell);
    }
    *feature = (float)(value - column->offset);
    if (isinf(*feature)) {
        return bad_cell(encoder->rows, source, isinf(value) ? "infinite" : "too large for float32");
    }
    return PSBC_OK;
}

/* Notes how the current row wrote a category, if that is not its name. */
static psbc_status note_spelling(const struct row_source *rows, size_t source,
                                 struct column *column, size_t category) {
    enum { LONGEST_SPELLING = 1024 };
    const char *text = rows->texts[source];
    const struct margins margins = rows->has_margins ? rows->margins[source] : (struct margins){0};
    if (!margins.before && !margins.after &&
        strcmp(text, column->categories.words[category]) == 0) {
        return PSBC_OK;
    }
    const size_t end = margins.before + strlen(text);
    if (end + margins.after > LONGEST_SPELLING) {
        return column_add_spelling(column, NULL, category);
    }
    char spelling[LONGEST_SPELLING + 1];
    memcpy(spelling, text - margins.before, end + margins.after);
    spelling[end] = margins.cut;
    spelling[end + margins.after] = '\0';
    return column_add_spelling(column, spelling, category);
}

static void add_entry(struct encoder *encoder, size_t feature, float value) {
    encoder->features[encoder->count] = (int32_t)feature;
    encoder->values[encoder->count++] = value;
}

static psbc_status encode_category(struct encoder *encoder, size_t input) {
    const struct row_source *rows = encoder->rows;
    struct column *column = &encoder->schema->columns[input];
    const struct cell cell = rows_cell(rows, encoder->sources[input]);
    size_t category = NOWHERE;
    if (!cell_is_missing(cell, encoder->schema)) {
        TRY(names_find(&column->categories, cell, &category));
        char buffer[NUMBER_CAPACITY];
        if (category == NOWHERE) {
            CELL_NOTICE(encoder, input,
                        "the model has no category %s in %s; it and any other unseen category "
                        "there count as missing",
                        phrase_quoted(cell_code(cell, buffer)).text,
                        rows_column(rows, encoder->sources[input]).text);
        } else if (cell.text && !rows->request->streaming) {
            TRY(note_spelling(rows, encoder->sources[input], column, category));
        }
    }
    add_entry(encoder, column->first + (category == NOWHERE ? 0 : category),
              category == NOWHERE ? NAN : 1);
    return PSBC_OK;
}

const char *encoder_text(const struct encoder *encoder, size_t input,
                         char buffer[NUMBER_CAPACITY]) {
    if (encoder->sources[input] == NOWHERE) {
        return "";
    }
    const struct cell cell = rows_cell(encoder->rows, encoder->sources[input]);
    return cell_is_missing(cell, encoder->schema) ? "" : cell_text(cell, buffer);
}

static psbc_status encode_text(struct encoder *encoder, size_t input) {
    const struct column *column = &encoder->schema->columns[input];
    char buffer[NUMBER_CAPACITY];
    const char *text = encoder_text(encoder, input, buffer);
    if (!*text) {
        add_entry(encoder, column->first, NAN);
        return PSBC_OK;
    }
    size_t count = 0;
    TRY(tf_idf_run(&encoder->tf_idf, column->vocabulary, text, column->first,
                   encoder->features + encoder->count, encoder->values + encoder->count, &count));
    encoder->count += count;
    return PSBC_OK;
}

static psbc_status encode_cell(struct encoder *encoder, const struct column *column, size_t input) {
    if (column->kind == COLUMN_CATEGORICAL || column->kind == COLUMN_TEXT) {
        return (column->kind == COLUMN_TEXT ? encode_text : encode_category)(encoder, input);
    }
    float value = 0;
    TRY(encode_number(encoder, column, input, &value));
    add_entry(encoder, encoder->schema->columns ? column->first : input, value);
    return PSBC_OK;
}

/* A column that the model learned nothing from may be absent, or hold anything. */
static psbc_status encode_column(struct encoder *encoder, size_t input) {
    const struct column *column = &encoder->schema->columns[input];
    const bool is_absent = encoder->sources[input] == NOWHERE && column->kind != COLUMN_TEXT;
    const psbc_status status = is_absent ? PSBC_BAD_DATA : encode_cell(encoder, column, input);
    if (status != PSBC_BAD_DATA || !column->is_constant || !encoder->rows->request->model) {
        return status;
    }
    add_entry(encoder, column->first, NAN);
    return PSBC_OK;
}

/* Whether every cell was a number that float32 holds. */
static bool copy_numbers(const struct encoder *encoder) {
    const double *numbers = encoder->rows->numbers;
    const size_t count = encoder->schema->features;
    bool plain = true;
    for (size_t i = 0; i < count; i++) {
        const float value = (float)numbers[encoder->sources[i]];
        encoder->values[i] = value;
        plain &= fabsf(value) <= FLT_MAX;
    }
    return plain;
}

psbc_status encoder_run(struct encoder *encoder) {
    static const struct column plain = {.kind = COLUMN_NUMERIC};
    const struct schema *schema = encoder->schema;
    if (encoder->is_raw && !encoder->rows->has_signs && copy_numbers(encoder)) {
        encoder->count = schema->features;
        return PSBC_OK;
    }
    encoder->count = 0;
    for (size_t input = 0; input < schema_inputs(schema); input++) {
        TRY(schema->columns ? encode_column(encoder, input) : encode_cell(encoder, &plain, input));
    }
    return PSBC_OK;
}

psbc_sparse_row encoder_sparse_row(const struct encoder *encoder) {
    return (psbc_sparse_row){encoder->features, encoder->values, encoder->count};
}

const float *encoder_dense_row(const struct encoder *encoder) {
    const psbc_sparse_row row = encoder_sparse_row(encoder);
    if (row.count == encoder->schema->features) {
        return encoder->values;
    }
    row_expand(encoder->schema, &row, PSBC_SPARSE, encoder->expanded);
    return encoder->expanded;
}

void encoder_clear(struct encoder *encoder) {
    free(encoder->values);
    free(encoder->expanded);
    free(encoder->features);
    free(encoder->states);
    tf_idf_clear(&encoder->tf_idf);
}
