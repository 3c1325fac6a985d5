#include "data/data.h"

#include "base/memory.h"
#include "base/options/options.h"
#include "base/resources.h"
#include "base/utf8.h"
#include "data/counter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

psbc_status data_new(struct schema *schema, psbc_data **data) {
    *data = NEW(psbc_data, 1);
    if (!*data) {
        schema_free(schema);
        return OUT_OF_MEMORY();
    }
    (*data)->schema = schema;
    return PSBC_OK;
}

static psbc_status check_finite(const void *rows, psbc_type type, size_t count, size_t features) {
    for (size_t r = 0; type != PSBC_UINT8 && r < count; r++) {
        const psbc_sparse_row row =
            type == PSBC_SPARSE
                ? ((const psbc_sparse_row *)rows)[r]
                : (psbc_sparse_row){NULL, (const float *)rows + r * features, features};
        for (size_t i = 0; i < row.count; i++) {
            if (isinf(row.values[i])) {
                return FAIL(PSBC_BAD_DATA,
                            "row %zu, column %zu is infinite, or too large for float32", r + 1,
                            (row.features ? (size_t)row.features[i] : i) + 1);
            }
        }
    }
    return PSBC_OK;
}

psbc_status psbc_data_wrap(const void *values, psbc_type type, size_t rows, size_t features,
                           psbc_data **data) {
    *data = NULL;
    if (!values && rows) {
        return FAIL(PSBC_BAD_USAGE, "the values must be an array of uint8, float32 or sparse rows");
    }
    if (rows > MAX_ROWS) {
        return FAIL(PSBC_BAD_DATA, "%zu rows are more than the limit of %d", rows, MAX_ROWS);
    }
    TRY(rows_check_form(values, type, rows, features));
    TRY(features <= MAX_FEATURES ? check_finite(values, type, rows, features) : PSBC_OK);
    struct schema *schema = NULL;
    TRY(schema_plain(features, &schema));
    TRY(data_new(schema, data));
    (*data)->rows = rows;
    (*data)->type = type;
    (*data)->values = values;
    return PSBC_OK;
}

psbc_status psbc_data_set_shape(psbc_data *data, size_t height, size_t width, size_t channels) {
    return schema_set_shape(data->schema, shape_of(height, width, channels));
}

void psbc_data_set_channel_axis(psbc_data *data, int were_first) {
    data->schema->channel_axis = were_first ? CHANNELS_FIRST : CHANNELS_LAST;
}

void data_notice_counters(const psbc_data *data, const psbc_options *options) {
    const struct schema *schema = data->schema;
    const bool unread = !data->storage && !data->mapping && schema->shape.type == DATA_TABLE &&
                        schema->features > 1;
    for (size_t f = 0; unread && f < schema->features; f++) {
        struct counter counter = {0};
        for (size_t row = 0; row < data->rows && !counter.ruled_out; row++) {
            counter_take(&counter, value_in(data_row(data, row), data->type, f), row);
            counter.ruled_out |= counter.rises > 0 && counter.rises < row;
        }
        if (counter_is_in_order(&counter)) {
            options_notice(options,
                           "feature %zu numbers the rows; if they are in order of class, it gives "
                           "the labels away",
                           f + 1);
            return;
        }
    }
}

static void free_classes(psbc_data *data) {
    struct dictionary classes = {.words = data->classes, .count = data->class_count};
    dictionary_clear(&classes);
}

static psbc_status add_class(struct dictionary *names, const char *name) {
    if (!name || !utf8_is_valid(name)) {
        return FAIL(PSBC_BAD_DATA, "the name of class %zu is not UTF-8", names->count);
    }
    if (dictionary_has(names, name)) {
        return FAIL(PSBC_BAD_DATA, "two classes are named %s", phrase_quoted(name).text);
    }
    return dictionary_add(names, name, NULL);
}

psbc_status data_set_classes(psbc_data *data, const char *const *classes, size_t count) {
    struct dictionary names = {0};
    psbc_status status = PSBC_OK;
    for (size_t i = 0; i < count && status == PSBC_OK; i++) {
        status = add_class(&names, classes ? classes[i] : phrase("%zu", i).text);
    }
    if (status == PSBC_OK) {
        free_classes(data);
        data->classes = names.words;
        data->class_count = count;
        names.words = NULL;
        names.count = 0;
    }
    dictionary_clear(&names);
    return status;
}

psbc_status psbc_data_set_labels(psbc_data *data, const int32_t *labels, const char *const *classes,
                                 size_t class_count) {
    if (class_count == 0 || class_count > MAX_CLASSES) {
        return FAIL(PSBC_BAD_DATA, "there must be from 1 to %d classes, not %zu", MAX_CLASSES,
                    class_count);
    }
    for (size_t row = 0; row < data->rows; row++) {
        if (labels[row] < NO_LABEL || labels[row] >= (int32_t)class_count) {
            return FAIL(PSBC_BAD_DATA, "the label of row %zu is %d, which is not from 0 to %zu",
                        row + 1, labels[row], class_count - 1);
        }
    }
    int32_t *copy = memory_copy(labels, data->rows, sizeof *labels);
    const psbc_status status =
        copy ? data_set_classes(data, classes, class_count) : OUT_OF_MEMORY();
    if (status != PSBC_OK) {
        free(copy);
        return status;
    }
    free(data->labels);
    data->labels = copy;
    return PSBC_OK;
}

size_t data_unlabelled_rows(const psbc_data *data) {
    size_t count = 0;
    for (size_t row = 0; data->labels && row < data->rows; row++) {
        count += data->labels[row] == NO_LABEL && (!data->weights || data->weights[row] > 0);
    }
    return count;
}

psbc_status psbc_data_set_weights(psbc_data *data, const float *weights) {
    for (size_t row = 0; row < data->rows; row++) {
        if (!isfinite(weights[row]) || weights[row] < 0) {
            return FAIL(PSBC_BAD_DATA, "the weight of row %zu is %g, not a finite number from 0 up",
                        row + 1, weights[row]);
        }
    }
    float *copy = memory_copy(weights, data->rows, sizeof *weights);
    if (!copy) {
        return OUT_OF_MEMORY();
    }
    free(data->weights);
    data->weights = copy;
    return PSBC_OK;
}

size_t psbc_data_rows(const psbc_data *data) {
    return data->rows;
}

size_t psbc_data_features(const psbc_data *data) {
    return data->schema->features;
}

psbc_status psbc_data_row(const psbc_data *data, size_t row, float *values) {
    if (row >= data->rows) {
        return FAIL(PSBC_BAD_USAGE, "there is no row %zu: the data has %s", row + 1,
                    phrase_count(data->rows, "row").text);
    }
    if (data->unreadable && data->unreadable[row]) {
        return FAIL(PSBC_BAD_DATA, "%s cannot be read", psbc_data_carried_cell(data, row, 0));
    }
    if (data->type == ROWS_ENCODED) {
        return FAIL(PSBC_BAD_USAGE, "the images have been encoded, and their pixels are not kept; "
                                    "read them with {pretrained} set to false");
    }
    row_expand(data->schema, data_row(data, row), data->type, values);
    return PSBC_OK;
}

psbc_status data_check_match(const struct schema *of_model, const psbc_data *data) {
    if (data->type == ROWS_ENCODED &&
        data->schema->front_end.encoder != of_model->front_end.encoder) {
        return FAIL(PSBC_BAD_USAGE,
                    "the images were encoded for another model; read them with this one");
    }
    const struct shared_encoder *ours = of_model->front_end.encoder;
    const struct shared_encoder *theirs = data->schema->front_end.encoder;
    if (ours && ours->is_for_text && data->text_columns > 0 &&
        !(theirs && json_equal(ours->description, theirs->description))) {
        return FAIL(PSBC_BAD_USAGE,
                    "the text has not been through this model's encoder; read it with the model");
    }
    if (data->type == ROWS_RAGGED && data->schema->shape.width > of_model->shape.width &&
        of_model->shape.type == DATA_SERIES) {
        return FAIL(PSBC_BAD_DATA,
                    "a series has %zu steps, and there is room for %zu; {model='series'} takes "
                    "more if {shape} says so, as in %s",
                    data->schema->shape.width, of_model->shape.width,
                    shape_phrase(data->schema->shape).text);
    }
    return schema_check_match(of_model, data->schema);
}

const psbc_sparse_row *psbc_data_sparse_rows(const psbc_data *data) {
    return data->type == PSBC_SPARSE ? data->values : NULL;
}

psbc_status data_expand(const psbc_data *data, psbc_data *dense) {
    const size_t features = data->schema->features;
    const size_t bytes = size_product(data->rows, features * sizeof(float));
    float *values = bytes <= memory_limit() ? NEW(float, data->rows *features) : NULL;
    *dense = *data;
    dense->type = PSBC_FLOAT32;
    dense->values = dense->storage = values;
    if (!values) {
        return FAIL(PSBC_NO_MEMORY,
                    "this model takes no %s, and %s of %s would take %zu MB of memory once dense; "
                    "the default model takes them as they are",
                    data->type == ROWS_RAGGED ? "series of unequal lengths" : "sparse rows",
                    phrase_count(data->rows, "row").text, phrase_count(features, "feature").text,
                    divide_up(bytes, MEGABYTE));
    }
    for (size_t row = 0; row < data->rows; row++) {
        row_expand(data->schema, data_row(data, row), data->type, values + row * features);
    }
    return PSBC_OK;
}

size_t data_bytes(const psbc_data *data) {
    size_t bytes = data->rows * row_stride(data->type, data->schema);
    /* Borrowed rows that could not be in memory must have been mapped by the caller. */
    if (data->mapping || (!data->storage && bytes > memory_limit())) {
        return 0;
    }
    for (size_t row = 0; data->type == PSBC_SPARSE && row < data->rows; row++) {
        bytes += psbc_data_sparse_rows(data)[row].count * SPARSE_ENTRY_BYTES;
    }
    for (size_t row = 0; data->type == ROWS_RAGGED && row < data->rows; row++) {
        bytes += features_held(data_row(data, row), data->type, 0) * sizeof(float);
    }
    return bytes;
}

void data_free_entries(psbc_data *data) {
    while (data->entries) {
        struct entry_block *earlier = data->entries->earlier;
        free(data->entries);
        data->entries = earlier;
    }
}

psbc_status block_append(struct entry_block **block, const float *values, size_t count) {
    const size_t used = *block ? (*block)->used : 0;
    if (!*block || used + count > (*block)->capacity) {
        const size_t capacity = size_max(2 * used, used + count);
        struct entry_block *moved = realloc(*block, sizeof *moved + capacity * sizeof *values);
        TRY(moved ? PSBC_OK : OUT_OF_MEMORY());
        *moved = (struct entry_block){NULL, used, capacity};
        *block = moved;
    }
    memcpy((*block)->words + used, values, count * sizeof *values);
    (*block)->used += count;
    return PSBC_OK;
}

const int32_t *psbc_data_labels(const psbc_data *data) {
    return data->labels;
}

size_t psbc_data_class_count(const psbc_data *data) {
    return data->class_count;
}

const char *psbc_data_class(const psbc_data *data, size_t index) {
    return index < data->class_count ? data->classes[index] : NULL;
}

size_t psbc_data_carried_count(const psbc_data *data) {
    return data->carried_names.count;
}

const char *psbc_data_carried_name(const psbc_data *data, size_t column) {
    return column < data->carried_names.count ? data->carried_names.words[column] : NULL;
}

static const char *kept_cell(const psbc_data *data, size_t row, size_t column) {
    return data->kept_text + data->kept_cells[row * data_kept_columns(data) + column];
}

const char *psbc_data_carried_cell(const psbc_data *data, size_t row, size_t column) {
    return row < data->rows && column < data->carried_names.count ? kept_cell(data, row, column)
                                                                  : NULL;
}

const char *data_text(const psbc_data *data, size_t row, size_t input) {
    if (data->text_columns == 0 || schema_kind_of(data->schema, input) != COLUMN_TEXT) {
        return NULL;
    }
    return kept_cell(data, row,
                     data->carried_names.count + schema_text_columns(data->schema, input));
}

const char *psbc_data_text(const psbc_data *data, size_t row, size_t column) {
    return row < data->rows && column < data->schema->column_count ? data_text(data, row, column)
                                                                   : NULL;
}

void psbc_data_free(psbc_data *data) {
    if (!data) {
        return;
    }
    schema_free(data->schema);
    free(data->labels);
    free_classes(data);
    free(data->weights);
    free(data->unreadable);
    free(data->read_groups);
    free(data->storage);
    mapping_free(data->mapping);
    data_free_entries(data);
    dictionary_clear(&data->other_parts);
    dictionary_clear(&data->carried_names);
    free(data->kept_text);
    free(data->kept_cells);
    free(data);
}
