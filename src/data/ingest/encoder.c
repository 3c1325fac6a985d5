#include "data/ingest/encoder.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

psbc_status encoder_start(const struct row_source *rows, const struct schema *schema,
                          const size_t *sources, struct encoder *encoder) {
    encoder_clear(encoder);
    *encoder = (struct encoder){
        .rows = rows,
        .schema = schema,
        .sources = sources,
        .features = NEW(float, schema->features),
        .warned = NEW(bool, schema->column_count),
        .date_order = (enum date_order)request_value(rows->request, OPTION_date_order),
        .is_raw = schema_is_raw(schema) && schema->missing.count == 0,
    };
    return encoder->features && encoder->warned ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status bad_cell(const struct row_source *rows, size_t source, const char *fault) {
    char buffer[NUMBER_CAPACITY];
    const struct phrase text = phrase_quoted(cell_text(rows_cell(rows, source), buffer));
    return ROW_FAIL(rows, "%s in %s is %s; correct it, or use {missing=[%s]}", text.text,
                    rows_column(rows, source).text, phrase_spelled(fault).text, text.text);
}

static psbc_status date_value(const struct encoder *encoder, const struct column *column,
                              size_t source, double *value) {
    const struct date date = text_to_date(encoder->rows->texts[source]);
    *value = date.seconds[encoder->date_order ? encoder->date_order : column->date_order];
    if (!isnan(*value)) {
        return PSBC_OK;
    }
    const bool in_some_order =
        !isnan(date.seconds[DATES_DAY_FIRST]) || !isnan(date.seconds[DATES_MONTH_FIRST]);
    return bad_cell(encoder->rows, source,
                    in_some_order ? "a date that needs {date_order='dmy'} or {date_order='mdy'}"
                                  : "not a date");
}

static psbc_status encode_number(const struct encoder *encoder, const struct column *column,
                                 size_t source, float *feature) {
    const struct cell cell = rows_cell(encoder->rows, source);
    if (cell_is_missing(cell, encoder->schema)) {
        *feature = NAN;
        return PSBC_OK;
    }
    double value = cell.number;
    if (column->kind == COLUMN_DATE && cell.text) {
        TRY(date_value(encoder, column, source, &value));
    } else if (isnan(value)) {
        const char *unit = text_to_quantity(cell.text, encoder->rows->decimal_comma, &value);
        value = unit && strcmp(unit, column->unit) == 0 ? value : text_to_truth(cell.text);
        if (isnan(value)) {
            return bad_cell(encoder->rows, source,
                            isnan(text_to_number(cell.text, ',')) &&
                                    isnan(text_to_number(cell.text, '.'))
                                ? "not a number"
                                : "not a number without {decimal}");
        }
    }
    *feature = (float)(value - column->offset);
    if (isinf(*feature)) {
        return bad_cell(encoder->rows, source, isinf(value) ? "infinite" : "too large for float32");
    }
    return PSBC_OK;
}

static void encode_category(struct encoder *encoder, size_t input) {
    const struct row_source *rows = encoder->rows;
    const struct column *column = &encoder->schema->columns[input];
    const struct cell cell = rows_cell(rows, encoder->sources[input]);
    size_t category = NOWHERE;
    if (!cell_is_missing(cell, encoder->schema)) {
        char buffer[NUMBER_CAPACITY];
        const char *name = cell_name(cell, buffer);
        category = dictionary_find(&column->categories, name);
        if (category == NOWHERE && rows->request->model && !encoder->warned[input]) {
            encoder->warned[input] = true;
            options_notice(rows->request->options,
                           "%s, %s: the model has no category %s in %s; it and any other unseen "
                           "category there count as missing",
                           rows->name, rows_place(rows, rows->line).text, phrase_quoted(name).text,
                           rows_column(rows, encoder->sources[input]).text);
        }
    }
    for (size_t i = 0; i < column->categories.count; i++) {
        encoder->features[column->first + i] = category == NOWHERE ? NAN : (float)(i == category);
    }
}

/* Whether every cell was a number that float32 holds. */
static bool copy_numbers(const struct encoder *encoder) {
    const double *numbers = encoder->rows->numbers;
    const size_t count = encoder->schema->features;
    bool plain = true;
    for (size_t i = 0; i < count; i++) {
        const float value = (float)numbers[encoder->sources[i]];
        encoder->features[i] = value;
        plain &= fabsf(value) <= FLT_MAX;
    }
    return plain;
}

psbc_status encoder_run(struct encoder *encoder) {
    static const struct column plain = {.kind = COLUMN_NUMERIC};
    const struct schema *schema = encoder->schema;
    const size_t inputs = schema_inputs(schema);
    if (encoder->is_raw && copy_numbers(encoder)) {
        return PSBC_OK;
    }
    for (size_t input = 0; input < inputs; input++) {
        const size_t source = encoder->sources[input];
        if (!schema->columns) {
            TRY(encode_number(encoder, &plain, source, &encoder->features[input]));
        } else if (schema->columns[input].kind == COLUMN_CATEGORICAL) {
            encode_category(encoder, input);
        } else {
            const struct column *column = &schema->columns[input];
            TRY(encode_number(encoder, column, source, &encoder->features[column->first]));
        }
    }
    return PSBC_OK;
}

void encoder_clear(struct encoder *encoder) {
    free(encoder->features);
    free(encoder->warned);
}
