/* A schema to and from JSON. What comes in is from a model file, and is not trusted. */
#include "data/schema.h"

#include "base/json.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *const kind_names[COLUMN_KINDS] = {"numeric", "categorical", "date", "text"};
static const char *const order_names[DATE_ORDERS] = {"auto", "dmy", "mdy"};
static const char *const axis_names[CHANNEL_AXES] = {"auto", "first", "last"};

static json_t *put_words(json_t *object, const char *key, const struct dictionary *words) {
    return json_put(object, key,
                    words->count ? json_strings(words->words, words->count) : json_null());
}

static json_t *put_unless_zero(json_t *object, const char *key, double value) {
    return value != 0 ? json_put(object, key, json_real(value)) : object;
}

static json_t *put_if_true(json_t *object, const char *key, bool value) {
    return value ? json_put(object, key, json_true()) : object;
}

static json_t *column_to_json(const struct column *column, bool is_whole) {
    json_t *object = json_put(json_object(), "name", json_string(column->name));
    object = json_put(object, "kind", json_string(kind_names[column->kind]));
    object = json_put(object, "first", json_count(column->first));
    object = json_put(object, "count", json_count(column_width(column)));
    object = put_words(object, "categories", &column->categories);
    if (column->spellings) {
        object = json_put(object, "spellings", json_deep_copy(column->spellings));
    }
    if (column->kind == COLUMN_TEXT) {
        object = json_put(object, "meaning_width", json_count(column->meaning_width));
    }
    if (column->kind == COLUMN_TEXT && is_whole) {
        object = json_put(object, "vocabulary", vocabulary_to_json(column->vocabulary));
    }
    object = json_put(object, "position", json_count(column->position));
    object = put_unless_zero(object, "offset", column->offset);
    object = put_unless_zero(object, "largest", column->largest);
    object = put_unless_zero(object, "tick", column->tick);
    object = put_if_true(object, "constant", column->is_constant);
    if (column->last_year) {
        object = json_put(object, "last_year", json_integer(column->last_year));
    }
    if (column->unit[0]) {
        object = json_put(object, "unit", json_string(column->unit));
    }
    if (column->date_order != DATES_UNSTATED) {
        object = json_put(object, "date_order", json_string(order_names[column->date_order]));
    }
    return object;
}

static json_t *shape_to_json(struct shape shape) {
    if (shape.type == DATA_TABLE) {
        return json_null();
    }
    json_t *list = json_push(json_array(), json_count(shape.height));
    return json_push(json_push(list, json_count(shape.width)), json_count(shape.channels));
}

static json_t *json_of(const struct schema *schema, bool is_whole) {
    json_t *columns = schema->columns ? json_array() : json_null();
    for (size_t i = 0; schema->columns && i < schema->column_count; i++) {
        columns = json_push(columns, column_to_json(&schema->columns[i], is_whole));
    }
    json_t *object = json_put(json_object(), "features", json_count(schema->features));
    object = json_put(object, "shape", shape_to_json(schema->shape));
    object = json_put(object, "columns", columns);
    object = json_put(object, "named", json_boolean(schema->named));
    object = json_put(object, "table_width", json_count(schema->table_width));
    if (schema->target_position != NOWHERE) {
        object = json_put(object, "target_position", json_count(schema->target_position));
    }
    if (schema->target_name) {
        object = json_put(object, "target", json_string(schema->target_name));
    }
    if (schema->index_base != BASE_UNSTATED) {
        object = json_put(object, "first_index", json_count(schema->index_base == BASE_ONE));
    }
    if (schema->channel_axis != CHANNELS_UNSTATED) {
        object = json_put(object, "channel_axis", json_string(axis_names[schema->channel_axis]));
    }
    const char *key = NULL;
    json_t *setting = NULL;
    json_object_foreach (schema->front_end.settings, key, setting) {
        object = json_put(object, key, json_deep_copy(setting));
    }
    if (schema->front_end.encoder) {
        object =
            json_put(object, "encoder", json_deep_copy(schema->front_end.encoder->description));
    }
    object = put_if_true(object, "first_index_certain", schema->base_is_certain);
    object = put_if_true(object, "knows_signs", schema->knows_signs);
    object = put_if_true(object, "decimal_comma", schema->decimal_comma);
    object = put_words(object, "missing", &schema->missing);
    return put_words(object, "not_missing", &schema->not_missing);
}

json_t *schema_to_json(const struct schema *schema) {
    return json_of(schema, true);
}

json_t *schema_describe(const struct schema *schema) {
    return json_of(schema, false);
}

#define INVALID(key) FAIL(PSBC_BAD_DATA, "the schema has no valid '%s'", key)

/* NULL for a null too. */
static json_t *member(json_t *object, const char *key) {
    json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}

static bool take_count(json_t *value, size_t low, size_t high, size_t *count) {
    *count = (size_t)json_integer_value(value);
    return json_is_integer(value) && json_integer_value(value) >= (json_int_t)low &&
           json_integer_value(value) <= (json_int_t)high;
}

static psbc_status read_count(json_t *object, const char *key, size_t low, size_t high,
                              size_t *count) {
    return take_count(member(object, key), low, high, count) ? PSBC_OK : INVALID(key);
}

static psbc_status read_real_or_zero(json_t *object, const char *key, double *value) {
    *value = json_number_value(member(object, key));
    return !member(object, key) || json_is_number(member(object, key)) ? PSBC_OK : INVALID(key);
}

static psbc_status read_text(json_t *object, const char *key, char **text) {
    const char *value = json_string_value(member(object, key));
    if (!value) {
        return INVALID(key);
    }
    *text = strdup(value);
    return *text ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status read_choice(json_t *object, const char *key, const char *const *names,
                               size_t count, size_t *index) {
    const char *value = json_string_value(member(object, key));
    for (*index = 0; value && *index < count; ++*index) {
        if (strcmp(value, names[*index]) == 0) {
            return PSBC_OK;
        }
    }
    return INVALID(key);
}

static psbc_status read_words(json_t *object, const char *key, struct dictionary *words) {
    json_t *list = member(object, key);
    if (list && !json_is_array(list)) {
        return INVALID(key);
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *word = json_string_value(json_array_get(list, i));
        if (!word || dictionary_has(words, word)) {
            return INVALID(key);
        }
        TRY(dictionary_add(words, word, NULL));
    }
    return PSBC_OK;
}

static psbc_status read_spellings(json_t *spellings, struct column *column) {
    const char *spelling = NULL;
    json_t *value = NULL;
    bool is_valid = json_is_object(spellings) && column->kind == COLUMN_CATEGORICAL;
    json_object_foreach (spellings, spelling, value) {
        size_t category = 0;
        is_valid = is_valid && take_count(value, 0, column->categories.count - 1, &category);
    }
    column->spellings = json_incref(spellings);
    return is_valid ? PSBC_OK : INVALID("spellings");
}

static psbc_status read_encoding(json_t *object, struct column *column) {
    size_t choice = 0;
    TRY(read_choice(object, "kind", kind_names, COLUMN_KINDS, &choice));
    column->kind = (enum column_kind)choice;
    if (member(object, "date_order")) {
        TRY(read_choice(object, "date_order", order_names, DATE_ORDERS, &choice));
        column->date_order = (enum date_order)choice;
    }
    TRY(read_words(object, "categories", &column->categories));
    if ((column->kind == COLUMN_CATEGORICAL) != (column->categories.count > 0)) {
        return INVALID("categories");
    }
    if (column->kind == COLUMN_TEXT) {
        TRY(vocabulary_from_json(member(object, "vocabulary"), &column->vocabulary));
        TRY(read_count(object, "meaning_width", 0, MAX_FEATURES, &column->meaning_width));
    }
    if (member(object, "spellings")) {
        TRY(read_spellings(member(object, "spellings"), column));
    }
    if (member(object, "unit")) {
        const char *unit = json_string_value(member(object, "unit"));
        if (!unit || strlen(unit) >= sizeof column->unit) {
            return INVALID("unit");
        }
        memcpy(column->unit, unit, strlen(unit) + 1);
    }
    size_t last_year = 0;
    TRY(member(object, "last_year") ? read_count(object, "last_year", 1000, 9999, &last_year)
                                    : PSBC_OK);
    column->last_year = (int)last_year;
    column->is_constant = column->kind != COLUMN_TEXT && json_is_true(member(object, "constant"));
    TRY(read_real_or_zero(object, "largest", &column->largest));
    TRY(read_real_or_zero(object, "tick", &column->tick));
    return read_real_or_zero(object, "offset", &column->offset);
}

static psbc_status read_columns(json_t *list, struct schema *schema) {
    schema->columns = NEW(struct column, json_array_size(list));
    if (!schema->columns) {
        return OUT_OF_MEMORY();
    }
    size_t first = 0;
    size_t next_position = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *object = json_array_get(list, i);
        struct column *column = &schema->columns[schema->column_count++];
        size_t count = 0;
        TRY(read_text(object, "name", &column->name));
        TRY(read_encoding(object, column));
        TRY(read_count(object, "first", first, first, &column->first));
        TRY(read_count(object, "count", column_width(column), column_width(column), &count));
        TRY(read_count(object, "position", next_position, schema->table_width - 1,
                       &column->position));
        if (column->position == schema->target_position) {
            return INVALID("position");
        }
        first += count;
        next_position = column->position + 1;
    }
    return first == schema->features ? PSBC_OK : INVALID("columns");
}

static psbc_status read_shape(json_t *list, struct schema *schema) {
    struct shape shape;
    if (json_array_size(list) != 3 ||
        !take_count(json_array_get(list, 0), 1, MAX_FEATURES, &shape.height) ||
        !take_count(json_array_get(list, 1), 1, MAX_FEATURES, &shape.width) ||
        !take_count(json_array_get(list, 2), 1, MAX_FEATURES, &shape.channels)) {
        return INVALID("shape");
    }
    return schema_set_shape(schema, shape_of(shape.height, shape.width, shape.channels));
}

static psbc_status read_table(json_t *object, struct schema *schema) {
    schema->named = json_is_true(member(object, "named"));
    TRY(read_count(object, "table_width", 1, 2 * (size_t)MAX_FEATURES, &schema->table_width));
    if (member(object, "target_position")) {
        TRY(read_count(object, "target_position", 0, schema->table_width - 1,
                       &schema->target_position));
    }
    if (member(object, "target")) {
        TRY(read_text(object, "target", &schema->target_name));
    }
    return read_columns(member(object, "columns"), schema);
}

static psbc_status read_contents(json_t *object, struct schema *schema) {
    if (member(object, "shape")) {
        TRY(read_shape(member(object, "shape"), schema));
    }
    if (member(object, "channel_axis")) {
        size_t choice = 0;
        TRY(read_choice(object, "channel_axis", axis_names, CHANNEL_AXES, &choice));
        schema->channel_axis = (enum channel_axis)choice;
    }
    if (member(object, "first_index")) {
        size_t first_index = 0;
        TRY(read_count(object, "first_index", 0, 1, &first_index));
        schema->index_base = first_index ? BASE_ONE : BASE_ZERO;
    }
    schema->base_is_certain = json_is_true(member(object, "first_index_certain"));
    schema->knows_signs = json_is_true(member(object, "knows_signs"));
    schema->decimal_comma = json_is_true(member(object, "decimal_comma"));
    TRY(read_words(object, "missing", &schema->missing));
    TRY(read_words(object, "not_missing", &schema->not_missing));
    return member(object, "columns") ? read_table(object, schema) : PSBC_OK;
}

psbc_status schema_from_json(json_t *object, struct schema **schema) {
    *schema = NULL;
    size_t features = 0;
    TRY(read_count(object, "features", 1, MAX_FEATURES, &features));
    TRY(schema_plain(features, schema));
    const psbc_status status = read_contents(object, *schema);
    if (status != PSBC_OK) {
        schema_free(*schema);
        *schema = NULL;
    }
    return status;
}
