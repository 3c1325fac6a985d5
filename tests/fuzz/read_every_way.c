#include "harness.h"

#include "base/memory.h"
#include "data/ingest/ingest.h"
#include "front_end/front_end.h"
#include "io/formats.h"
#include "io/reader.h"

#include <math.h>
#include <string.h>

/* Names and values. The input's size picks a set, so that the seeds stay ordinary files. */
static const char *const option_sets[][6] = {
    {NULL},
    {"no_target", "true"},
    {"target", "1", "many_classes", "true"},
    {"target", "2", "carry", "1", "categorical", "3"},
    {"labels", "", "target", "1", "many_classes", "true"},
    {"labels", "", "target", "1", "classes", "0,1"},
    {"weight_column", "1", "missing", "0,x", "label_suffix", "."},
    {"header", "yes", "decimal", "comma", "date_order", "mdy"},
    {"skip_lines", "1", "max_categories", "2", "first_index", "0"},
    {"no_target", "true", "shape", "2x2", "ignore", "1"},
    {"input_format", "auto"},
    {"series_id", "1", "many_classes", "true"},
    {"window", "3", "group", "1", "many_classes", "true"},
    {"window", "2", "no_target", "true"},
};

static psbc_options *choose_options(const char *format, const char *path, size_t size) {
    psbc_options *options = NULL;
    bool accepted = psbc_options_new(&options) == PSBC_OK &&
                    psbc_options_set(options, "input_format", format) == PSBC_OK &&
                    psbc_options_set(options, "max_data_mb", "1") == PSBC_OK;
    const char *const *set = option_sets[size % COUNT_OF(option_sets)];
    for (size_t i = 0; accepted && i < COUNT_OF(option_sets[0]) && set[i]; i += 2) {
        accepted = psbc_options_set(options, set[i], *set[i + 1] ? set[i + 1] : path) == PSBC_OK;
    }
    require(accepted, "the options are valid");
    return options;
}

static void check_data(const psbc_data *data) {
    const size_t features = data->schema->features;
    require(data->type == ROWS_RAGGED ||
                rows_check_form(data->values, data->type, data->rows, features) == PSBC_OK,
            "sparse rows are in order");
    for (size_t row = 0; row < data->rows; row++) {
        const struct ragged_row floats = floats_in(data_row(data, row), data->type, features);
        require(floats.count > 0 && floats.count <= features, "a row fits its schema");
        for (size_t i = 0; holds_floats(data->type) && i < floats.count; i++) {
            require(!isinf(floats.values[i]), "no value is infinite");
        }
        require(!data->labels || psbc_data_class(data, (size_t)data->labels[row]),
                "each label is a class");
        for (size_t i = 0; i < psbc_data_carried_count(data); i++) {
            require(strlen(psbc_data_carried_cell(data, row, i)) < SIZE_MAX, "carried cells end");
        }
    }
    char *json = NULL;
    require(psbc_data_describe(data, &json) == PSBC_OK, "data can be described");
    psbc_free(json);
}

static void stream(const char *path, struct read_request request) {
    request.streaming = true;
    request.labels = LABELS_UNWANTED;
    struct ingest ingest = {0};
    if (formats_open(path, &request, false, &ingest.rows) == PSBC_OK &&
        ingest_start(&ingest) == PSBC_OK) {
        const psbc_data *chunk = NULL;
        while (ingest_read_chunk(&ingest, &chunk) == PSBC_OK && chunk) {
            check_data(chunk);
        }
    }
    ingest_clear(&ingest);
}

/* One may be sparse where the other is dense. */
static bool have_same_rows(const psbc_data *a, const psbc_data *b) {
    const size_t features = a->schema->features;
    bool same = true;
    for (size_t row = 0; same && row < a->rows; row++) {
        struct entry_walk ours = entries_in(data_row(a, row), a->type, 0, features);
        struct entry_walk theirs = entries_in(data_row(b, row), b->type, 0, features);
        while (same && next_entry(&ours)) {
            same = next_entry(&theirs) && ours.feature == theirs.feature &&
                   (ours.value == theirs.value || (isnan(ours.value) && isnan(theirs.value)));
        }
        same = same && !next_entry(&theirs);
    }
    return same;
}

static void read_again(const char *path, const psbc_options *options, const psbc_data *first) {
    struct schema *schema = NULL;
    json_t *json = schema_to_json(first->schema);
    require(schema_from_json(json, &schema) == PSBC_OK &&
                front_end_from_json(json, schema) == PSBC_OK,
            "a schema survives the model file");
    json_decref(json);
    require(schema_check_match(schema, first->schema) == PSBC_OK, "a schema matches itself");

    struct read_request request =
        request_new(options, first->labels ? LABELS_IF_PRESENT : LABELS_UNWANTED);
    request.model = schema;
    for (size_t i = 0; i < first->class_count; i++) {
        require(dictionary_add(&request.classes, first->classes[i], NULL) == PSBC_OK, "memory");
    }
    psbc_data *second = NULL;
    /* With a model, the first row may rightly be judged another way, which changes the count. */
    if (read_file(path, &request, &second) == PSBC_OK && second->rows == first->rows &&
        strcmp(second->format.text, first->format.text) == 0) {
        check_data(second);
        require(have_same_rows(first, second),
                "a model reads its training data as it was read for training");
    }
    psbc_data_free(second);
    stream(path, request);
    dictionary_clear(&request.classes);
    schema_free(schema);
}

void read_every_way(const char *format, const uint8_t *bytes, size_t size) {
    const char *path = as_file(bytes, size);
    psbc_options *options = choose_options(format, path, size);
    psbc_data *data = NULL;
    if (psbc_data_read(path, options, NULL, &data) == PSBC_OK) {
        check_data(data);
        read_again(path, options, data);
    } else {
        struct read_request request = request_new(options, LABELS_UNWANTED);
        request.model =
            &(struct schema){.features = 4, .table_width = 4, .target_position = NOWHERE};
        stream(path, request);
    }
    psbc_data_free(data);
    psbc_options_free(options);
}
