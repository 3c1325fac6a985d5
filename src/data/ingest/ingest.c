#include "data/ingest/ingest.h"

#include "base/memory.h"
#include "data/ingest/column_lookup.h"
#include "data/ingest/column_match.h"
#include "data/ingest/learn_schema.h"
#include "data/ingest/pass.h"

#include <stdlib.h>

enum { CHUNK_BYTES = 1 << 22, CHUNK_ROWS = 4096, ENCODER_CHUNK_ROWS = 64 };

/* Flat rows are in the order of the array that the model was trained on. */
static bool are_flat_with_channels_first(const struct row_source *rows) {
    const struct schema *model = rows->request->model;
    return model && model->channel_axis == CHANNELS_FIRST && rows->shape.type == DATA_TABLE &&
           model->shape.channels > 1 && schema_inputs(model) == model->features;
}

static psbc_status move_channels_last(const struct schema *model, size_t *sources) {
    const size_t channels = model->shape.channels;
    const size_t sites = model->features / channels;
    size_t *in_file = memory_copy(sources, model->features, sizeof *sources);
    TRY(in_file ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < model->features; i++) {
        sources[i] = in_file[i % channels * sites + i / channels];
    }
    free(in_file);
    return PSBC_OK;
}

/* Whether each column is one feature, as far as is known. */
static bool uses_every_column(const struct ingest *ingest) {
    const struct row_source *rows = ingest->rows;
    const struct schema *schema = ingest->store.data->schema;
    bool plain = schema->features == rows->width && schema_is_raw(schema) &&
                 schema->missing.count == 0 && ingest->roles.carried_count == 0 &&
                 !are_flat_with_channels_first(rows);
    for (size_t column = 0; plain && column < rows->width; column++) {
        plain = ingest->roles.uses[column] == USE_AUTO;
    }
    return plain;
}

static psbc_status start_data(struct ingest *ingest) {
    const struct row_source *rows = ingest->rows;
    const struct read_request *request = rows->request;
    struct schema *schema = NULL;
    TRY(request->model ? schema_copy(request->model, &schema) : schema_plain(rows->width, &schema));
    TRY(data_new(schema, &ingest->store.data));
    ingest->store.request = request;
    ingest->store.name = rows->name;
    ingest->store.drops_zeros = rows->mostly_zeros;
    ingest->store.data->format = rows->format;
    ingest->store.data->type = rows->front_end.encoder ? ROWS_ENCODED : PSBC_UINT8;
    if (!request->model) {
        schema->front_end = front_end_share(rows->front_end);
        schema->channel_axis = rows->channel_axis;
        schema->index_base = rows->index_base;
        schema->base_is_certain = rows->base_is_certain;
        TRY(dictionary_add_all(&schema->not_missing, &rows->real_words));
    }
    for (size_t i = 0; i < ingest->roles.carried_count; i++) {
        const size_t column = ingest->roles.carried[i];
        TRY(dictionary_add(
            &ingest->store.data->carried_names,
            rows->names.count ? rows->names.words[column] : rows_column(rows, column).text, NULL));
    }
    if (rows->own_columns) {
        TRY(dictionary_add_all(&ingest->store.data->carried_names, rows->own_columns));
    }
    return request_add_markers(request, schema);
}

static psbc_status choose_label_column(struct ingest *ingest) {
    const struct row_source *labels = ingest->label_rows;
    const char *target = request_text(labels->request, OPTION_target);
    if (labels->count && ingest->rows->count && labels->count != ingest->rows->count) {
        return ROWS_FAIL(labels, "there are %s, but %s has %s",
                         phrase_count(labels->count, "label").text, ingest->rows->name,
                         phrase_count(ingest->rows->count, "row").text);
    }
    if (target) {
        return find_column(labels, OPTION_target, target, &ingest->label_column);
    }
    if (labels->width - labels->has_index > 1) {
        return ROWS_FAIL(labels, "the labels have %zu columns; choose one with {target}",
                         labels->width);
    }
    ingest->label_column = labels->width - 1;
    return PSBC_OK;
}

static psbc_status start_labels(struct ingest *ingest, struct shape given) {
    const struct row_source *rows = ingest->rows;
    const struct read_request *request = rows->request;
    const size_t target = ingest->roles.target;
    const bool present = ingest->label_rows || target != NOWHERE || *rows->own_labels.text;
    if (!present && request->labels == LABELS_REQUIRED) {
        return ROWS_FAIL(rows, "found no labels; name them with {target} or {labels}");
    }
    ingest->labelled = present && request->labels != LABELS_UNWANTED;
    if (!ingest->labelled) {
        return PSBC_OK;
    }
    ingest->store.data->label_origin = *rows->own_labels.text ? rows->own_labels
                                       : target == NOWHERE
                                           ? phrase("labels")
                                           : phrase("labels in %s", rows_column(rows, target).text);
    if (ingest->label_rows) {
        TRY(choose_label_column(ingest));
    }
    TRY(labels_start(request, &ingest->labels));
    /* The archives of series have such sets, and leave no doubt where their labels are. */
    const bool are_series = (given.type == DATA_TABLE ? rows->shape : given).type == DATA_SERIES;
    ingest->labels.may_be_many = are_series && (target == 0 || !(rows->traits & ROWS_IN_COLUMNS));
    return PSBC_OK;
}

static psbc_status resolve_shape(const struct ingest *ingest, struct shape given) {
    const struct row_source *rows = ingest->rows;
    struct schema *schema = ingest->store.data->schema;
    const bool own_fits = shape_features(rows->shape) == schema->features;
    /* A length alone leaves the channels as the rows or the model have them. */
    const struct shape known = rows->shape.type == DATA_TABLE ? schema->shape : rows->shape;
    if (known.type == DATA_SERIES && shapes_equal(given, series_shape(known.width, 1))) {
        given = known;
    }
    const bool is_given = given.type != DATA_TABLE;
    const struct shape shape = is_given || !own_fits ? given : rows->shape;
    if (shape.type != DATA_TABLE && (shape_check_match(schema->shape, shape) != PSBC_OK ||
                                     schema_set_shape(schema, shape) != PSBC_OK)) {
        return ROWS_FAIL(rows, "%s%s", psbc_last_error(),
                         phrase_spelled(is_given ? "; check {shape}" : "").text);
    }
    return PSBC_OK;
}

/* As bytes, a column's features would take about twice what its one entry does. */
static bool has_very_many_categories(const struct schema *schema) {
    return schema->features > size_max(MOST_ALWAYS_DENSE, 16 * schema_inputs(schema)) &&
           schema->shape.type == DATA_TABLE;
}

static psbc_status assign_roles(struct ingest *ingest) {
    const struct row_source *rows = ingest->rows;
    const struct read_request *request = rows->request;
    if (!has_columns(rows)) {
        TRY(roles_start(rows, &ingest->roles));
        for (size_t i = 0; i < rows->width; i++) {
            ingest->roles.sources[i] = i;
        }
        if (rows->is_sparse && are_flat_with_channels_first(rows)) {
            options_notice(request->options,
                           "%s: the features are taken with the channels last, though the training "
                           "array had them first",
                           rows->name);
        }
        return PSBC_OK;
    }
    const bool labels_elsewhere =
        ingest->label_rows || *rows->own_labels.text || request_text(request, OPTION_labels);
    TRY(roles_assign(rows, labels_elsewhere, &ingest->roles));
    TRY(request->model ? match_model_columns(rows, &ingest->roles) : PSBC_OK);
    return are_flat_with_channels_first(rows)
               ? move_channels_last(request->model, ingest->roles.sources)
               : PSBC_OK;
}

/* A file can be mapped where all its rows and columns are wanted. Otherwise they have to fit. */
static psbc_status map_or_check_size(const struct ingest *ingest) {
    const struct row_source *rows = ingest->rows;
    const struct read_request *request = rows->request;
    psbc_data *data = ingest->store.data;
    if (request->streaming || request_text(request, OPTION_classes) || rows->is_sparse ||
        (rows->traits & ROWS_PADDED)) {
        return PSBC_OK;
    }
    if (rows->methods->map && uses_every_column(ingest)) {
        rows->methods->map(rows, data);
    }
    return store_check_size(&ingest->store, rows->count,
                            data->type == ROWS_ENCODED ? row_stride(data->type, data->schema)
                                                       : rows->width,
                            rows->has_fractions ? sizeof(float) : 1);
}

psbc_status ingest_start(struct ingest *ingest) {
    struct row_source *rows = ingest->rows;
    const struct read_request *request = rows->request;
    rows->notices = &ingest->notices;
    struct shape shape = {0};
    TRY(has_columns(rows) ? request_shape(request, &shape) : PSBC_OK);
    if (request->model && shape.type == DATA_TABLE &&
        shape_check_match(request->model->shape, rows->shape) != PSBC_OK) {
        return ROWS_FAIL(rows, "%s", psbc_last_error());
    }
    TRY(assign_roles(ingest));
    TRY(start_data(ingest));
    TRY(map_or_check_size(ingest));
    TRY(start_labels(ingest, shape));
    struct schema *schema = ingest->store.data->schema;
    ingest->store.labelled = ingest->labelled && !request->streaming;
    ingest->store.weighted =
        (ingest->roles.weight != NOWHERE || rows->has_row_weights) && !request->streaming;
    ingest->store.grouped = rows->has_groups;
    ingest->store.may_be_unreadable = (rows->traits & ROWS_FROM_FILES) && request->streaming;
    ingest->passes = 1;
    rows->wants_bytes = rows->has_bytes && (!has_columns(rows) || uses_every_column(ingest));
    if (!request->model && !rows->wants_bytes && has_columns(rows)) {
        TRY(learn_schema(ingest));
    }
    TRY(resolve_shape(ingest, shape));
    ingest->store.data->text_columns =
        has_columns(rows) ? schema_text_columns(schema, schema->column_count) : 0;
    if (rows->is_sparse || rows->mostly_zeros || has_very_many_categories(schema) ||
        ingest->store.data->text_columns) {
        ingest->store.data->type = PSBC_SPARSE;
    }
    if (rows->traits & (ROWS_RECORDED | ROWS_PADDED)) {
        ingest->store.data->type = ROWS_RAGGED;
    }
    return rows->traits & ROWS_RECORDED
               ? PSBC_OK
               : encoder_start(rows, schema, ingest->roles.sources, &ingest->encoder);
}

psbc_status ingest_read_all(struct ingest *ingest, psbc_data **data) {
    struct store *store = &ingest->store;
    const size_t promised = ingest->labels.wanted.count ? 0 : ingest->rows->count;
    TRY(store_reserve(store, ingest->rows_profiled ? ingest->rows_profiled : promised));
    while (!ingest->ended) {
        TRY(pass_store_next_row(ingest));
    }
    if (!ingest->rows_profiled) {
        TRY(pass_check_rows(ingest, store->data->rows));
    } else if (ingest->rows_profiled != store->data->rows) {
        return FAIL(PSBC_IO_ERROR, "%s changed while it was read", ingest->rows->name);
    }
    TRY(store_reserve(store, store->data->rows));
    TRY(dictionary_add_all(&store->data->other_parts, &ingest->rows->other_parts));
    if (store->labelled) {
        TRY(labels_finish(&ingest->labels, store->data));
    }
    if (ingest->roles.weight == NOWHERE) {
        store_drop_equal_weights(store);
    }
    if (store->data->mapping) {
        mapping_expect_random_reads(store->data->mapping);
    }
    *data = store->data;
    store->data = NULL;
    return PSBC_OK;
}

psbc_status ingest_read_chunk(struct ingest *ingest, const psbc_data **chunk) {
    struct store *store = &ingest->store;
    const psbc_type type = store->data->type;
    const psbc_type widest = type == PSBC_SPARSE || type == ROWS_RAGGED ? type : PSBC_FLOAT32;
    const size_t row_bytes = row_stride(widest, store->data->schema);
    const size_t room = size_min(CHUNK_BYTES, store->request->memory / 2);
    /* An encoder takes so long over each image that every thread needs several. */
    const size_t least = store->data->schema->front_end.encoder ? ENCODER_CHUNK_ROWS : 1;
    const size_t most = size_clamp(divide_up(room, row_bytes), least, CHUNK_ROWS);
    const bool is_first = ingest->rows_read == 0;
    store_empty(store);
    while (!ingest->ended && store->data->rows < most &&
           store->text_size + store->entry_bytes < room) {
        TRY(pass_store_next_row(ingest));
        if (ingest->rows->is_paused && store->data->rows > 0) {
            break;
        }
    }
    /* A stream may never end, so what its first rows show is told at once. */
    if (is_first || ingest->ended) {
        notices_give(&ingest->notices);
    }
    *chunk = store->data->rows ? store->data : NULL;
    return PSBC_OK;
}

void ingest_clear(struct ingest *ingest) {
    notices_give(&ingest->notices);
    rows_free(ingest->rows);
    rows_free(ingest->label_rows);
    roles_clear(&ingest->roles);
    labels_clear(&ingest->labels);
    encoder_clear(&ingest->encoder);
    psbc_data_free(ingest->store.data);
}
