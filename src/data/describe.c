/* What was understood of the data, as JSON and as a summary for people. */
#include "data/data.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>

static size_t missing_cells(const psbc_data *data) {
    const struct schema *schema = data->schema;
    size_t missing = 0;
    for (size_t row = 0; data->type == PSBC_SPARSE && row < data->rows; row++) {
        const psbc_sparse_row *entries = data_row(data, row);
        for (size_t i = 0; i < entries->count; i++) {
            missing += isnan(entries->values[i]) != 0;
        }
    }
    for (size_t row = 0; data->type == PSBC_FLOAT32 && row < data->rows; row++) {
        const float *values = data_row(data, row);
        for (size_t i = 0; i < schema_inputs(schema); i++) {
            missing += isnan(values[schema->columns ? schema->columns[i].first : i]) != 0;
        }
    }
    for (size_t row = 0; data->type == ROWS_RAGGED && row < data->rows; row++) {
        const struct ragged_row *held = data_row(data, row);
        missing += schema->features - held->count;
        for (size_t i = 0; i < held->count; i++) {
            missing += isnan(held->values[i]) != 0;
        }
    }
    return missing;
}

/* Those of the missing cells that only follow the ends of series. */
static size_t padding_cells(const psbc_data *data) {
    const struct schema *schema = data->schema;
    const bool may_be_padded =
        schema->shape.type == DATA_SERIES && schema_inputs(schema) == schema->features;
    size_t padding = 0;
    for (size_t row = 0; may_be_padded && row < data->rows; row++) {
        size_t end = features_held(data_row(data, row), data->type, schema->features);
        while (end > 0 && isnan(value_in(data_row(data, row), data->type, end - 1))) {
            end--;
        }
        padding += schema->features - round_up(end, schema->shape.channels);
    }
    return padding;
}

static struct phrase features_phrase(const struct schema *schema, bool is_padded) {
    if (schema->shape.type == DATA_SERIES) {
        return phrase("series of %s%s in %s", is_padded ? "up to " : "",
                      phrase_count(schema->shape.width, "step").text,
                      phrase_count(schema->shape.channels, "channel").text);
    }
    if (schema->shape.type == DATA_IMAGE) {
        return phrase("images of %s", shape_phrase(schema->shape).text);
    }
    size_t counts[COLUMN_KINDS] = {schema->columns ? 0 : schema->features};
    for (size_t i = 0; schema->columns && i < schema->column_count; i++) {
        counts[schema->columns[i].kind]++;
    }
    static const char *const nouns[] = {"numeric column", "categorical column", "date column",
                                        "text column"};
    struct phrase list = {""};
    for (size_t kind = 0; kind < COLUMN_KINDS; kind++) {
        if (counts[kind]) {
            list = phrase("%s%s%s", list.text, list.text[0] ? ", " : "",
                          phrase_count(counts[kind], nouns[kind]).text);
        }
    }
    return counts[COLUMN_CATEGORICAL] || counts[COLUMN_TEXT]
               ? phrase("%s (%s)", list.text, phrase_count(schema->features, "feature").text)
               : list;
}

static struct phrase labels_phrase(const psbc_data *data) {
    if (!data->labels) {
        return phrase("no labels");
    }
    const size_t unlabelled = data_unlabelled_rows(data);
    return phrase("%s%s%s%s (%s)",
                  unlabelled ? phrase("%zu of them unlabelled; ", unlabelled).text : "",
                  data->label_origin.text, data->label_origin.text[0] ? ": " : "",
                  phrase_count(data->class_count, "class").text,
                  phrase_list((const char *const *)data->classes, data->class_count).text);
}

psbc_status psbc_data_describe(const psbc_data *data, char **json) {
    const size_t missing = missing_cells(data);
    const size_t gaps = missing - padding_cells(data);
    json_t *summary =
        json_sprintf("%s%s%s; %s; %s; %s", phrase_count(data->rows, "row").text,
                     data->format.text[0] ? " of " : "", data->format.text,
                     labels_phrase(data).text, features_phrase(data->schema, gaps < missing).text,
                     gaps ? phrase_count(gaps, "missing cell").text : "no missing cells");
    json_t *object = json_put(schema_describe(data->schema), "summary", summary);
    object = json_put(object, "type", json_string(data_type_name(data->schema->shape.type)));
    object = json_put(object, "rows", json_count(data->rows));
    object = json_put(object, "added_rows", json_count(data->added_rows));
    object = json_put(object, "classes", json_strings(data->classes, data->class_count));
    object = json_put(object, "other_parts",
                      json_strings(data->other_parts.words, data->other_parts.count));
    object = json_put(object, "is_encoded", json_boolean(data->type == ROWS_ENCODED));
    object = json_put(object, "missing_cells", json_count(missing));
    return json_to_text(object, json);
}
