/* The public functions that read files. */
#include "io/reader.h"

#include "base/memory.h"
#include "data/ingest/ingest.h"
#include "front_end/recording/recording.h"
#include "io/encoders/encoding.h"
#include "io/encoders/language.h"
#include "io/encoders/text_encoding.h"
#include "io/formats.h"
#include "io/named_groups.h"
#include "io/unlabelled.h"
#include "learn/ensemble/model_schema.h"

#include <stdlib.h>
#include <string.h>

struct psbc_reader {
    struct read_request request;
    struct ingest ingest;
    struct comparison comparison;
    bool has_told_language, failed;
};

psbc_status request_add_model(struct read_request *request, const psbc_model *model) {
    request->model = model ? model_schema(model) : NULL;
    request->fitted = model;
    for (size_t i = 0; model && i < psbc_model_class_count(model); i++) {
        TRY(dictionary_add(&request->classes, psbc_model_class(model, i), NULL));
    }
    return PSBC_OK;
}

static psbc_status open_labels(const char *path, struct ingest *ingest) {
    const struct read_request *request = ingest->rows->request;
    const char *given = request_text(request, OPTION_labels);
    if (given) {
        return formats_open(given, request, true, &ingest->label_rows);
    }
    char *found = NULL;
    TRY(ingest->rows->traits & ROWS_IN_LINES ? PSBC_OK : psbc_labels_beside(path, &found));
    const psbc_status status =
        found ? formats_open(found, request, true, &ingest->label_rows) : PSBC_OK;
    free(found);
    return status;
}

/* Options that only some rows have a use for, or only training. A file of labels may have one too.
 */
static void notice_unused_options(const struct row_source *rows) {
    static const struct {
        enum option_id id;
        unsigned needs; /* enum row_trait */
        bool for_training;
    } limits[] = {{OPTION_resize, ROWS_FROM_FILES, false},
                  {OPTION_series_id, ROWS_RECORDED, false},
                  {OPTION_window, ROWS_RECORDED, false},
                  {OPTION_image_column, ROWS_FROM_FILES, false},
                  {OPTION_delimiter, ROWS_DELIMITED, false},
                  {OPTION_decimal, ROWS_DELIMITED, false},
                  {OPTION_header, ROWS_DELIMITED, false},
                  {OPTION_skip_lines, ROWS_DELIMITED, false},
                  {OPTION_encoding, ROWS_IN_LINES, false},
                  {OPTION_target, ROWS_IN_COLUMNS, false},
                  {OPTION_carry, ROWS_IN_COLUMNS, false},
                  {OPTION_ignore, ROWS_IN_COLUMNS, false},
                  {OPTION_weight_column, ROWS_IN_COLUMNS, false},
                  {OPTION_first_index, ROWS_INDEXED, false},
                  {OPTION_feature_count, ROWS_INDEXED, true},
                  {OPTION_numeric, 0, true},
                  {OPTION_categorical, 0, true},
                  {OPTION_text, ROWS_IN_COLUMNS, true},
                  {OPTION_max_categories, 0, true},
                  {OPTION_many_classes, 0, true}};
    const struct read_request *request = rows->request;
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const char *text = request_text(request, limits[i].id);
        if (!text || strcmp(text, option_table[limits[i].id].default_text) == 0) {
            continue;
        }
        /* Option numeric also keeps an unnamed first column. */
        if (limits[i].for_training && request->model &&
            !(limits[i].id == OPTION_numeric && rows->has_index)) {
            options_notice(request->options,
                           "%s has no effect, as the model has its own columns and classes",
                           option_name(limits[i].id).text);
        } else if ((limits[i].needs & ~rows->traits) && !request_text(request, OPTION_labels)) {
            options_notice(request->options, "%s has no effect on %s, which is %s",
                           option_name(limits[i].id).text, rows->name, rows->format.text);
        }
    }
}

static psbc_status open_rows(const char *path, const struct read_request *request,
                             struct ingest *ingest) {
    const char *labels = request_text(request, OPTION_labels);
    if (labels && strcmp(path, "-") == 0 && strcmp(labels, "-") == 0) {
        return FAIL(PSBC_BAD_USAGE, "the data and {labels} cannot both be standard input");
    }
    TRY(formats_open(path, request, false, &ingest->rows));
    notice_unused_options(ingest->rows);
    if (request->labels != LABELS_UNWANTED) {
        TRY(open_labels(path, ingest));
    }
    return PSBC_OK;
}

static psbc_status read_with_unlabelled(struct ingest *ingest, struct unlabelled *unlabelled,
                                        psbc_data **data) {
    const struct read_request *request = ingest->rows->request;
    TRY(ingest_read_all(ingest, data));
    psbc_status status = group_by_names(ingest->rows, *data);
    status = status ? status : unlabelled_add(unlabelled, ingest, *data);
    status = status ? status : encode_texts(request, *data);
    if (status != PSBC_OK) {
        psbc_data_free(*data);
        *data = NULL;
        return status;
    }
    (void)notice_other_language(*data, request->options);
    return PSBC_OK;
}

psbc_status read_all_rows(struct ingest *ingest, psbc_data **data) {
    return read_with_unlabelled(ingest, &(struct unlabelled){0}, data);
}

psbc_status read_file(const char *path, const struct read_request *request, psbc_data **data) {
    *data = NULL;
    struct ingest ingest = {0};
    struct unlabelled unlabelled = {0};
    psbc_status status = open_rows(path, request, &ingest);
    status = status ? status : unlabelled_open(path, &ingest, &unlabelled);
    status = status ? status : ingest_start(&ingest);
    status = status ? status : read_with_unlabelled(&ingest, &unlabelled, data);
    unlabelled_clear(&unlabelled);
    ingest_clear(&ingest);
    return status;
}

psbc_status psbc_data_read(const char *path, const psbc_options *options, const psbc_model *model,
                           psbc_data **data) {
    *data = NULL;
    struct read_request request = request_new(options, LABELS_REQUIRED);
    if (request_value(&request, OPTION_no_target) && !request_text(&request, OPTION_labels)) {
        request.labels = LABELS_UNWANTED;
    } else if (model && !request_text(&request, OPTION_classes)) {
        request.labels = LABELS_IF_PRESENT;
    }
    psbc_status status = request_add_model(&request, model);
    if (status == PSBC_OK) {
        status = read_file(path, &request, data);
    }
    if (status == PSBC_OK && model) {
        psbc_data_notices(*data, model, options);
    }
    status = status ? status : encode_in_place(&request, *data);
    if (status != PSBC_OK) {
        psbc_data_free(*data);
        *data = NULL;
    }
    dictionary_clear(&request.classes);
    return status;
}

psbc_status psbc_reader_open(const char *path, const psbc_options *options, const psbc_model *model,
                             psbc_reader **reader) {
    *reader = NULL;
    if (!model) {
        return FAIL(PSBC_BAD_USAGE, "a reader needs a model");
    }
    psbc_reader *opened = NEW(psbc_reader, 1);
    if (!opened) {
        return OUT_OF_MEMORY();
    }
    opened->request = request_new(options, LABELS_UNWANTED);
    opened->comparison = model_comparison(model);
    opened->request.streaming = true;
    if (request_text(&opened->request, OPTION_classes)) {
        opened->request.labels = LABELS_REQUIRED;
    }
    psbc_status status = request_add_model(&opened->request, model);
    opened->request.is_live = asks_for_windows(&opened->request);
    status = status ? status : open_rows(path, &opened->request, &opened->ingest);
    status = status ? status : ingest_start(&opened->ingest);
    if (status != PSBC_OK) {
        psbc_reader_free(opened);
        return status;
    }
    *reader = opened;
    return PSBC_OK;
}

static psbc_status read_chunk(psbc_reader *reader, const psbc_data **chunk) {
    enum { TELLING_ROWS = 100 }; /* the last few rows do not speak for a file's language */
    const bool is_first = reader->ingest.rows_read == 0;
    const psbc_data *read = NULL;
    TRY(ingest_read_chunk(&reader->ingest, &read));
    TRY(read ? encode_texts(&reader->request, reader->ingest.store.data) : PSBC_OK);
    if (read && !reader->has_told_language && (is_first || read->rows >= TELLING_ROWS)) {
        reader->has_told_language = notice_other_language(read, reader->request.options);
    }
    *chunk = read;
    return PSBC_OK;
}

psbc_status psbc_reader_next(psbc_reader *reader, const psbc_data **chunk) {
    *chunk = NULL;
    if (reader->failed) {
        return FAIL(PSBC_BAD_USAGE, "the reader cannot go on after a failure");
    }
    const psbc_status status = read_chunk(reader, chunk);
    reader->failed = status != PSBC_OK;
    if (*chunk) {
        comparison_add(&reader->comparison, *chunk, reader->request.options);
    } else if (!reader->failed) {
        comparison_finish(&reader->comparison, reader->request.options);
        reader->comparison.empty_rows = 0;
    }
    return status;
}

void psbc_reader_free(psbc_reader *reader) {
    if (reader) {
        ingest_clear(&reader->ingest);
        dictionary_clear(&reader->request.classes);
    }
    free(reader);
}
