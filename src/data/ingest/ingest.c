#include "data/ingest/ingest.h"

#include "base/memory.h"
#include "data/ingest/profile.h"

#include <float.h>
#include <math.h>

enum { CHUNK_BYTES = 1 << 22, CHUNK_ROWS = 4096, CELLS_PER_REPORT = 1 << 20 };

static psbc_status report_progress(struct intake *intake) {
    const struct rows *rows = intake->rows;
    intake->cells_unshown += rows->width + 16;
    if (intake->cells_unshown < CELLS_PER_REPORT || rows->request->streaming) {
        return PSBC_OK;
    }
    intake->cells_unshown = 0;
    const double done = ((double)intake->pass + rows->done) / (double)intake->passes;
    return options_progress(rows->request->options, "reading", rows->done < 0 ? -1 : done);
}

/* Moves the data, and any file of labels, on by one row. */
static psbc_status advance(struct intake *intake) {
    struct rows *labels = intake->label_rows;
    bool found = false;
    bool label_found = false;
    TRY(intake->rows->methods->next(intake->rows, &found));
    if (labels) {
        TRY(labels->methods->next(labels, &label_found));
        if (label_found != found) {
            return ROWS_FAIL(labels, "there are %s%s, but %s has %s rows",
                             found ? "" : "more than ",
                             phrase_count(intake->rows_read, "label").text, intake->rows->name,
                             found ? "more" : "no more");
        }
    }
    intake->ended = !found;
    intake->rows_read += found;
    return report_progress(intake);
}

/* Moves to the next row that is kept, or sets `ended`. */
static psbc_status next_kept_row(struct intake *intake, int32_t *code) {
    for (*code = -1; *code < 0;) {
        TRY(advance(intake));
        if (intake->ended || !intake->labelled) {
            break;
        }
        const struct rows *rows = intake->label_rows ? intake->label_rows : intake->rows;
        const size_t column = intake->label_rows ? intake->label_column : intake->roles.target;
        const struct cell cell = column == NOWHERE ? rows->label : rows_cell(rows, column);
        TRY(labels_take(&intake->labels, rows, cell, &intake->store.data->schema->not_missing,
                        code));
    }
    return PSBC_OK;
}

static psbc_status take_weight(const struct rows *rows, size_t column, float *weight) {
    const struct cell cell = rows_cell(rows, column);
    if (!(cell.number >= 0 && cell.number <= FLT_MAX)) {
        char buffer[NUMBER_CAPACITY];
        return ROW_FAIL(rows, "the weight %s in %s is not a finite number from 0 up",
                        phrase_quoted(cell_text(cell, buffer)).text,
                        rows_column(rows, column).text);
    }
    *weight = (float)cell.number;
    return PSBC_OK;
}

static psbc_status store_row(struct intake *intake, int32_t code) {
    const struct rows *rows = intake->rows;
    struct store *store = &intake->store;
    if (rows->wants_bytes) {
        TRY(store_add_bytes(store, rows->bytes));
    } else {
        TRY(encoder_run(&intake->encoder));
        TRY(store_add_floats(store, intake->encoder.features));
    }
    const size_t row = store->data->rows - 1;
    if (store->labelled) {
        store->data->labels[row] = code;
    }
    if (store->weighted) {
        TRY(take_weight(rows, intake->roles.weight, &store->data->weights[row]));
    }
    for (size_t i = 0; i < intake->roles.carried_count; i++) {
        char buffer[NUMBER_CAPACITY];
        TRY(store_carry(store, i, cell_text(rows_cell(rows, intake->roles.carried[i]), buffer)));
    }
    return PSBC_OK;
}

/* Stores the next row that is kept, or sets `ended`. */
static psbc_status store_next_row(struct intake *intake) {
    int32_t code = 0;
    TRY(next_kept_row(intake, &code));
    return intake->ended ? PSBC_OK : store_row(intake, code);
}

static psbc_status restart(struct intake *intake) {
    intake->pass++;
    intake->rows_read = 0;
    intake->ended = false;
    intake->labels.unlabelled = 0;
    TRY(intake->rows->methods->rewind(intake->rows));
    return intake->label_rows ? intake->label_rows->methods->rewind(intake->label_rows) : PSBC_OK;
}

static psbc_status check_rows(const struct intake *intake, size_t kept) {
    if (intake->rows_read == 0) {
        return ROWS_FAIL(intake->rows, "%s", "there are no rows of data");
    }
    if (!intake->labelled) {
        return PSBC_OK;
    }
    return labels_check(&intake->labels, intake->label_rows ? intake->label_rows : intake->rows,
                        intake->store.data->label_origin.text, kept);
}

/* Bets that the columns are plain numbers, so that the survey's pass can store them too. */
static psbc_status start_storing_early(struct intake *intake, const struct survey *survey) {
    struct schema *schema = survey->schema;
    schema->features = 0;
    for (size_t column = 0; column < intake->rows->width; column++) {
        if (intake->roles.uses[column] < USE_CARRIED && !survey->tallies[column].names_numbers) {
            intake->roles.sources[schema->features++] = column;
        }
    }
    intake->storing_early = schema->features > 0;
    return encoder_start(intake->rows, schema, intake->roles.sources, &intake->encoder);
}

static void stop_storing_early(struct intake *intake) {
    intake->storing_early = false;
    intake->passes++;
    store_discard(&intake->store);
}

static psbc_status survey_pass(struct intake *intake, struct survey *survey) {
    const struct rows *rows = intake->rows;
    for (intake->rows_surveyed = 0;; intake->rows_surveyed++) {
        int32_t code = 0;
        TRY(next_kept_row(intake, &code));
        if (intake->ended) {
            return PSBC_OK;
        }
        TRY(request_check_size(rows->request, rows->name, intake->rows_surveyed + 1, rows->width,
                               1));
        TRY(survey_take_row(survey));
        /* A failure here comes again in the second pass, if it still holds under the schema. */
        if (intake->storing_early && (survey->met_words || store_row(intake, code) != PSBC_OK)) {
            stop_storing_early(intake);
        }
    }
}

static psbc_status learn_schema(struct intake *intake, struct survey *survey) {
    TRY(survey_start(survey));
    TRY(start_storing_early(intake, survey));
    const size_t plain_features = survey->schema->features;
    intake->passes += !intake->storing_early;
    TRY(survey_pass(intake, survey));
    TRY(check_rows(intake, intake->rows_surveyed));
    if (survey_needs_another_pass(survey)) {
        intake->passes++;
        TRY(restart(intake));
        TRY(survey_pass(intake, survey));
    }
    TRY(survey_choose_columns(survey));
    if (intake->storing_early &&
        (survey->schema->features != plain_features || !schema_is_raw(survey->schema))) {
        stop_storing_early(intake);
    }
    return intake->storing_early ? PSBC_OK : restart(intake);
}

/* Whether the rows are bytes that need no encoding. */
static bool passes_bytes_through(const struct intake *intake) {
    const struct rows *rows = intake->rows;
    const struct schema *schema = intake->store.data->schema;
    bool plain = rows->has_bytes && schema->features == rows->width && schema_is_raw(schema) &&
                 schema->missing.count == 0 && intake->roles.carried_count == 0;
    for (size_t column = 0; plain && column < rows->width; column++) {
        plain = intake->roles.uses[column] == USE_AUTO;
    }
    return plain;
}

static psbc_status add_markers(const struct request *request, struct schema *schema) {
    struct dictionary items = {0};
    psbc_status status = request_list(request, OPTION_missing, &items);
    for (size_t i = 0; i < items.count && status == PSBC_OK; i++) {
        char buffer[NUMBER_CAPACITY];
        const struct cell cell = {text_to_number(items.words[i], '.'), items.words[i]};
        status = dictionary_add(&schema->missing, cell_name(cell, buffer), NULL);
    }
    dictionary_clear(&items);
    TRY(status);
    return request_list(request, OPTION_not_missing, &schema->not_missing);
}

static psbc_status start_data(struct intake *intake) {
    const struct rows *rows = intake->rows;
    const struct request *request = rows->request;
    struct schema *schema = NULL;
    TRY(request->model ? schema_copy(request->model, &schema) : schema_plain(rows->width, &schema));
    TRY(data_new(schema, &intake->store.data));
    intake->store.request = request;
    intake->store.name = rows->name;
    intake->store.data->format = rows->format;
    schema->index_base = request->model ? schema->index_base : rows->index_base;
    for (size_t i = 0; i < intake->roles.carried_count; i++) {
        const size_t column = intake->roles.carried[i];
        TRY(dictionary_add(
            &intake->store.data->carried_names,
            rows->names.count ? rows->names.words[column] : rows_column(rows, column).text, NULL));
    }
    return add_markers(request, schema);
}

static psbc_status choose_label_column(struct intake *intake) {
    const struct rows *labels = intake->label_rows;
    const char *target = request_text(labels->request, OPTION_target);
    if (labels->count && intake->rows->count && labels->count != intake->rows->count) {
        return ROWS_FAIL(labels, "there are %s, but %s has %s",
                         phrase_count(labels->count, "label").text, intake->rows->name,
                         phrase_count(intake->rows->count, "row").text);
    }
    if (target) {
        return roles_find_column(labels, OPTION_target, target, &intake->label_column);
    }
    if (labels->width - labels->has_index > 1) {
        return ROWS_FAIL(labels, "the labels have %zu columns; choose one with --target",
                         labels->width);
    }
    intake->label_column = labels->width - 1;
    return PSBC_OK;
}

static psbc_status start_labels(struct intake *intake) {
    const struct rows *rows = intake->rows;
    const struct request *request = rows->request;
    const size_t target = intake->roles.target;
    const bool present = intake->label_rows || target != NOWHERE || rows->kind == ROWS_LIBSVM;
    if (!present && request->labels == LABELS_REQUIRED) {
        return ROWS_FAIL(rows, "%s", "found no labels; name them with --target or --labels");
    }
    intake->labelled = present && request->labels != LABELS_UNWANTED;
    if (!intake->labelled) {
        return PSBC_OK;
    }
    intake->store.data->label_origin = target == NOWHERE
                                           ? phrase("labels")
                                           : phrase("labels in %s", rows_column(rows, target).text);
    if (intake->label_rows) {
        TRY(choose_label_column(intake));
    }
    return labels_start(request, &intake->labels);
}

static psbc_status settle_shape(const struct intake *intake, struct shape given) {
    const struct rows *rows = intake->rows;
    struct schema *schema = intake->store.data->schema;
    const bool own_fits = shape_features(rows->shape) == schema->features;
    const struct shape shape = given.height || !own_fits ? given : rows->shape;
    if (shape.height && (shape_check_match(schema->shape, shape) != PSBC_OK ||
                         schema_set_shape(schema, shape) != PSBC_OK)) {
        return ROWS_FAIL(rows, "%s%s", psbc_last_error(), given.height ? "; check --shape" : "");
    }
    return PSBC_OK;
}

psbc_status intake_start(struct intake *intake) {
    struct rows *rows = intake->rows;
    const struct request *request = rows->request;
    struct shape shape;
    TRY(request_shape(request, &shape));
    if (request->model && !shape.height &&
        shape_check_match(request->model->shape, rows->shape) != PSBC_OK) {
        return ROWS_FAIL(rows, "%s", psbc_last_error());
    }
    if (!request->streaming && !request_text(request, OPTION_classes)) {
        TRY(request_check_size(request, rows->name, rows->count, rows->width,
                               rows->has_fractions ? sizeof(float) : 1));
    }
    const bool labels_elsewhere =
        intake->label_rows || rows->kind == ROWS_LIBSVM || request_text(request, OPTION_labels);
    TRY(roles_assign(rows, labels_elsewhere, &intake->roles));
    TRY(start_data(intake));
    TRY(start_labels(intake));
    struct schema *schema = intake->store.data->schema;
    intake->store.labelled = intake->labelled && !request->streaming;
    intake->store.weighted = intake->roles.weight != NOWHERE && !request->streaming;
    intake->passes = 1;
    rows->wants_bytes = passes_bytes_through(intake);
    if (!request->model && !rows->wants_bytes) {
        struct survey survey = {.rows = rows, .roles = &intake->roles, .schema = schema};
        const psbc_status status = learn_schema(intake, &survey);
        survey_clear(&survey);
        TRY(status);
    }
    TRY(settle_shape(intake, shape));
    return encoder_start(rows, schema, intake->roles.sources, &intake->encoder);
}

psbc_status intake_read_all(struct intake *intake, psbc_data **data) {
    struct store *store = &intake->store;
    const size_t promised = intake->labels.wanted.count ? 0 : intake->rows->count;
    TRY(store_reserve(store, intake->rows_surveyed ? intake->rows_surveyed : promised));
    while (!intake->ended) {
        TRY(store_next_row(intake));
    }
    if (!intake->rows_surveyed) {
        TRY(check_rows(intake, store->data->rows));
    } else if (intake->rows_surveyed != store->data->rows) {
        return FAIL(PSBC_IO_ERROR, "%s changed while it was read", intake->rows->name);
    }
    TRY(store_reserve(store, store->data->rows));
    if (store->labelled) {
        TRY(labels_finish(&intake->labels, store->data));
    }
    *data = store->data;
    store->data = NULL;
    return PSBC_OK;
}

psbc_status intake_read_chunk(struct intake *intake, const psbc_data **chunk) {
    struct store *store = &intake->store;
    const size_t row_bytes = store->data->schema->features * sizeof(float);
    const size_t room = size_min(CHUNK_BYTES, store->request->memory / 2);
    const size_t most = size_min(divide_up(room, row_bytes), CHUNK_ROWS);
    store_empty(store);
    while (!intake->ended && store->data->rows < most && store->text_size < room) {
        TRY(store_next_row(intake));
    }
    *chunk = store->data->rows ? store->data : NULL;
    return PSBC_OK;
}

void intake_clear(struct intake *intake) {
    rows_free(intake->rows);
    rows_free(intake->label_rows);
    roles_clear(&intake->roles);
    labels_clear(&intake->labels);
    encoder_clear(&intake->encoder);
    psbc_data_free(intake->store.data);
}
