#include "data/schema.h"

#include "base/json.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

psbc_status schema_plain(size_t features, struct schema **schema) {
    *schema = NULL;
    if (features == 0 || features > MAX_FEATURES) {
        return FAIL(PSBC_BAD_DATA, "a row must have from 1 to %d features, not %zu", MAX_FEATURES,
                    features);
    }
    *schema = NEW(struct schema, 1);
    if (!*schema) {
        return OUT_OF_MEMORY();
    }
    **schema =
        (struct schema){.features = features, .table_width = features, .target_position = NOWHERE};
    return PSBC_OK;
}

static psbc_status copy_columns(const struct schema *source, struct schema *copy) {
    copy->columns = NEW(struct column, source->column_count);
    if (!copy->columns) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < source->column_count; i++) {
        struct column *column = &copy->columns[copy->column_count++];
        *column = source->columns[i];
        column->categories = (struct dictionary){0};
        column->name = strdup(column->name);
        column->vocabulary = vocabulary_keep(column->vocabulary);
        column->spellings = json_deep_copy(column->spellings);
        if (!column->name || (source->columns[i].spellings && !column->spellings)) {
            return OUT_OF_MEMORY();
        }
        TRY(dictionary_add_all(&column->categories, &source->columns[i].categories));
    }
    return PSBC_OK;
}

static psbc_status copy_contents(const struct schema *source, struct schema *copy) {
    copy->shape = source->shape;
    copy->channel_axis = source->channel_axis;
    copy->front_end = front_end_share(source->front_end);
    copy->named = source->named;
    copy->table_width = source->table_width;
    copy->target_position = source->target_position;
    copy->index_base = source->index_base;
    copy->base_is_certain = source->base_is_certain;
    copy->knows_signs = source->knows_signs;
    copy->decimal_comma = source->decimal_comma;
    copy->target_name = source->target_name ? strdup(source->target_name) : NULL;
    if (source->target_name && !copy->target_name) {
        return OUT_OF_MEMORY();
    }
    TRY(dictionary_add_all(&copy->missing, &source->missing));
    TRY(dictionary_add_all(&copy->not_missing, &source->not_missing));
    return source->columns ? copy_columns(source, copy) : PSBC_OK;
}

psbc_status schema_copy(const struct schema *source, struct schema **schema) {
    TRY(schema_plain(source->features, schema));
    const psbc_status status = copy_contents(source, *schema);
    if (status != PSBC_OK) {
        schema_free(*schema);
        *schema = NULL;
    }
    return status;
}

void schema_free(struct schema *schema) {
    if (!schema) {
        return;
    }
    for (size_t i = 0; i < schema->column_count; i++) {
        free(schema->columns[i].name);
        dictionary_clear(&schema->columns[i].categories);
        json_decref(schema->columns[i].spellings);
        vocabulary_drop(schema->columns[i].vocabulary);
    }
    front_end_drop(schema->front_end);
    free(schema->columns);
    free(schema->target_name);
    dictionary_clear(&schema->missing);
    dictionary_clear(&schema->not_missing);
    free(schema);
}

psbc_status column_add_spelling(struct column *column, const char *spelling, size_t category) {
    enum { USUAL_SPELLINGS = 1000, SPELLINGS_A_CATEGORY = 4 };
    if (!column->spellings || (spelling && json_object_get(column->spellings, spelling))) {
        return PSBC_OK;
    }
    const size_t most = USUAL_SPELLINGS + SPELLINGS_A_CATEGORY * column->categories.count;
    if (!spelling || json_object_size(column->spellings) >= most) {
        json_decref(column->spellings);
        column->spellings = NULL;
        return PSBC_OK;
    }
    return json_object_set_new(column->spellings, spelling, json_count(category)) == 0
               ? PSBC_OK
               : OUT_OF_MEMORY();
}

psbc_status schema_add_spellings(struct schema *schema, const struct schema *source) {
    for (size_t i = 0; i < size_min(schema->column_count, source->column_count); i++) {
        json_t *spellings = source->columns[i].spellings;
        const char *spelling = NULL;
        json_t *category = NULL;
        TRY(spellings ? PSBC_OK : column_add_spelling(&schema->columns[i], NULL, 0));
        json_object_foreach (spellings, spelling, category) {
            TRY(column_add_spelling(&schema->columns[i], spelling,
                                    (size_t)json_integer_value(category)));
        }
    }
    return PSBC_OK;
}

size_t shape_features(struct shape shape) {
    return size_product(size_product(shape.height, shape.width), shape.channels);
}

const char *data_type_name(enum data_type type) {
    return (const char *[]){"table", "image", "series"}[type];
}

struct phrase shape_phrase(struct shape shape) {
    return shape.channels == 1 ? phrase("%zux%zu", shape.height, shape.width)
                               : phrase("%zux%zux%zu", shape.height, shape.width, shape.channels);
}

psbc_status schema_set_shape(struct schema *schema, struct shape shape) {
    if (shape_features(shape) != schema->features) {
        return FAIL(PSBC_BAD_DATA, "the shape %s has %s, but a row has %zu",
                    shape_phrase(shape).text, phrase_count(shape_features(shape), "feature").text,
                    schema->features);
    }
    schema->shape = shape;
    return PSBC_OK;
}

psbc_status shape_check_match(struct shape of_model, struct shape of_data) {
    if (of_model.type != DATA_TABLE && of_data.type != DATA_TABLE &&
        !shapes_equal(of_model, of_data)) {
        return FAIL(PSBC_BAD_DATA, "the rows have the shape %s, but the model takes %s",
                    shape_phrase(of_data).text, shape_phrase(of_model).text);
    }
    return PSBC_OK;
}

struct feature_run schema_column_run(const struct schema *schema, size_t input) {
    const struct column *column = schema->columns ? &schema->columns[input] : NULL;
    return column ? (struct feature_run){column->first, column_width(column)}
                  : (struct feature_run){input, 1};
}

static int compare_to_column(const void *key, const void *element) {
    const size_t feature = *(const size_t *)key;
    const struct column *column = element;
    return (feature >= column->first + column_width(column)) - (feature < column->first);
}

struct feature_run schema_column_around(const struct schema *schema, size_t feature) {
    const struct column *column = schema->columns
                                      ? bsearch(&feature, schema->columns, schema->column_count,
                                                sizeof *schema->columns, compare_to_column)
                                      : NULL;
    return schema_column_run(schema, column ? (size_t)(column - schema->columns) : feature);
}

size_t schema_text_columns(const struct schema *schema, size_t inputs) {
    size_t count = 0;
    for (size_t i = 0; i < size_min(inputs, schema->column_count); i++) {
        count += schema->columns[i].kind == COLUMN_TEXT;
    }
    return count;
}

static const struct column *first_encoded_column(const struct schema *schema) {
    for (size_t i = 0; i < schema->column_count; i++) {
        if (schema->columns[i].kind != COLUMN_NUMERIC || schema->columns[i].offset != 0) {
            return &schema->columns[i];
        }
    }
    return NULL;
}

bool schema_is_raw(const struct schema *schema) {
    return !first_encoded_column(schema);
}

static const struct column *first_difference(const struct schema *a, const struct schema *b) {
    if (!a->columns || !b->columns) {
        return first_encoded_column(a->columns ? a : b);
    }
    for (size_t i = 0; i < size_min(a->column_count, b->column_count); i++) {
        const struct column *ours = &a->columns[i];
        const struct column *theirs = &b->columns[i];
        if (ours->kind != theirs->kind || ours->offset != theirs->offset ||
            !dictionary_equal(&ours->categories, &theirs->categories) ||
            !vocabularies_equal(ours->vocabulary, theirs->vocabulary) ||
            (a->named && b->named && strcmp(ours->name, theirs->name) != 0)) {
            return ours;
        }
    }
    return NULL;
}

psbc_status schema_check_match(const struct schema *of_model, const struct schema *of_data) {
    if (of_model->features != of_data->features) {
        return FAIL(PSBC_BAD_DATA, "the data has %s, but the model takes %zu",
                    phrase_count(of_data->features, "feature").text, of_model->features);
    }
    TRY(shape_check_match(of_model->shape, of_data->shape));
    const struct column *column = first_difference(of_model, of_data);
    if (column) {
        return FAIL(PSBC_BAD_DATA,
                    "the data and the model do not encode %s alike; give the data as a table or a "
                    "file, and encode it with the model",
                    phrase_quoted(column->name).text);
    }
    return PSBC_OK;
}
