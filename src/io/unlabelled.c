#include "io/unlabelled.h"

#include "base/memory.h"
#include "io/formats.h"
#include "io/stream/whole_file.h"

#include <string.h>
#include <sys/stat.h>

static void make_request(const struct read_request *labelled, struct unlabelled *self) {
    /* These name what only the labelled rows need have, or are settled by the schema. */
    static const enum option_id others[] = {
        OPTION_unlabelled, OPTION_labels,        OPTION_target,         OPTION_classes,
        OPTION_group,      OPTION_weight_column, OPTION_ignore,         OPTION_numeric,
        OPTION_text,       OPTION_categorical,   OPTION_max_categories, OPTION_many_classes,
        OPTION_shape,      OPTION_resize,        OPTION_feature_count,  OPTION_pretrained,
        OPTION_encoder,    OPTION_for_training};
    self->options = options_borrowed(labelled->options);
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        self->options.text[others[i]] = NULL;
    }
    self->request = request_new(&self->options, LABELS_UNWANTED);
}

/* Reading them in earnest will tell of any fault. */
static psbc_status take_first_look(struct unlabelled *self, bool is_folder) {
    /* Only files of text can give a folder's rows any columns. */
    static struct column text = {(char *)"text", .kind = COLUMN_TEXT};
    static const struct schema of_texts = {.columns = &text, .column_count = 1};
    self->request.model = is_folder ? &of_texts : NULL;
    self->options.notice = NULL;
    const psbc_status status = formats_open(self->path, &self->request, false, &self->first_look);
    if (status != PSBC_OK || !has_columns(self->first_look)) {
        rows_free(self->first_look);
        self->first_look = NULL;
    }
    return status == PSBC_NO_MEMORY || status == PSBC_CANCELLED ? status : PSBC_OK;
}

psbc_status unlabelled_open(const char *labelled_path, struct ingest *ingest,
                            struct unlabelled *self) {
    const char *path = requested_unlabelled(ingest->rows->request);
    if (!path || strcmp(path, labelled_path) == 0 || lead_to_one_file(path, labelled_path)) {
        return PSBC_OK;
    }
    self->path = path;
    make_request(ingest->rows->request, self);
    struct stat about = {.st_mode = S_IFREG};
    (void)stat(path, &about);
    if (!has_columns(ingest->rows)) {
        return PSBC_OK;
    }
    if (strcmp(path, "-") == 0 || !(S_ISREG(about.st_mode) || S_ISDIR(about.st_mode))) {
        return FAIL(PSBC_BAD_USAGE,
                    "{unlabelled} needs a file and not a pipe, as it is read twice");
    }
    TRY(take_first_look(self, S_ISDIR(about.st_mode)));
    ingest->lent_rows = self->first_look;
    return PSBC_OK;
}

/* `schema` is a copy of the data's. Series that each keep their own length may be longer. */
static psbc_status read_rows(struct unlabelled *self, const psbc_data *data, struct schema *schema,
                             struct ingest *ingest, psbc_data **rows) {
    self->request.model = schema;
    self->request.measures_length = data->type == ROWS_RAGGED && !schema->columns;
    for (size_t k = 0; k < data->class_count; k++) {
        TRY(dictionary_add(&self->request.classes, data->classes[k], NULL));
    }
    TRY(formats_open(self->path, &self->request, false, &ingest->rows));
    const struct shape shape = ingest->rows->shape;
    if (self->request.measures_length && (ingest->rows->traits & ROWS_PADDED) &&
        shape.channels == schema->shape.channels) {
        schema->shape = shape;
        schema->features = shape_features(shape);
    }
    TRY(ingest_start(ingest));
    return ingest_read_all(ingest, rows);
}

psbc_status unlabelled_add(struct unlabelled *self, struct ingest *ingest, psbc_data *data) {
    if (!self->path) {
        return PSBC_OK;
    }
    rows_free(self->first_look);
    ingest->lent_rows = self->first_look = NULL;
    make_request(ingest->rows->request, self);
    struct schema *schema = NULL;
    struct ingest other = {0};
    psbc_data *rows = NULL;
    psbc_status status = schema_copy(data->schema, &schema);
    status = status ? status : read_rows(self, data, schema, &other, &rows);
    status = status ? status : store_add_unlabelled(&ingest->store, data, rows);
    psbc_data_free(rows);
    ingest_clear(&other);
    schema_free(schema);
    return status;
}

void unlabelled_clear(struct unlabelled *self) {
    rows_free(self->first_look);
    dictionary_clear(&self->request.classes);
}
