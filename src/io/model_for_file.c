/* psbc_model_for_file(): finds how long a file's series are, before they are read. */
#include "data/ingest/step_columns.h"
#include "front_end/recording/recording.h"
#include "io/formats.h"
#include "io/reader.h"
#include "learn/ensemble/model.h"
#include "learn/ensemble/resize.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Looking into anything else would use it up. */
static bool can_be_read_again(const char *path) {
    struct stat about;
    return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &about) : stat(path, &about)) == 0 &&
           (S_ISREG(about.st_mode) || S_ISDIR(about.st_mode));
}

static psbc_status find_longest(struct row_source *rows, struct shape *shape) {
    shape->width = 1;
    for (bool found = true; found;) {
        TRY(rows->methods->next(rows, &found));
        shape->width = size_max(shape->width, found ? rows->steps->used / shape->channels : 0);
    }
    return PSBC_OK;
}

/* Reading will tell of any fault in the option. */
static psbc_status find_window(const psbc_model *model, const psbc_options *options,
                               struct shape *shape) {
    psbc_options quiet = options_borrowed(options);
    quiet.notice = NULL;
    struct recording_settings settings;
    const psbc_status status = recording_settings_of(model->schema, &settings);
    if (take_window_option(&(struct read_request){.options = &quiet}, &settings) == PSBC_OK &&
        settings.window > 0) {
        *shape = series_shape(settings.window, model->schema->shape.channels);
    }
    recording_settings_clear(&settings);
    return status;
}

/* Sets the shape that the file states, or else may find steps among its columns. Reading it will
 * tell of any fault. */
static psbc_status look_into_file(const psbc_model *model, const char *path,
                                  const psbc_options *options, struct shape *shape,
                                  struct schema **steps) {
    psbc_options quiet = options_borrowed(options);
    quiet.notice = NULL;
    struct read_request request = request_new(&quiet, LABELS_IF_PRESENT);
    /* Where labels are wanted, only one part of a folder may be read. */
    struct stat about;
    request.labels =
        stat(path, &about) == 0 && S_ISDIR(about.st_mode) ? LABELS_UNWANTED : request.labels;
    request.measures_length = true;
    struct row_source *rows = NULL;
    psbc_status status = request_add_model(&request, model);
    status = status ? status : formats_open(path, &request, false, &rows);
    *shape = status == PSBC_OK ? rows->shape : *shape;
    if (status == PSBC_OK && (rows->traits & ROWS_RECORDED)) {
        status = find_longest(rows, shape);
    }
    if (status == PSBC_OK && shape->type == DATA_TABLE && (rows->traits & ROWS_IN_COLUMNS) &&
        !rows->is_sparse && schema_is_raw(model->schema)) {
        status = schema_of_steps(rows, steps);
    }
    rows_free(rows);
    dictionary_clear(&request.classes);
    return status == PSBC_NO_MEMORY || status == PSBC_CANCELLED ? status : PSBC_OK;
}

psbc_status psbc_model_for_file(const psbc_model *model, const char *path,
                                const psbc_options *options, psbc_model **resized) {
    *resized = NULL;
    if (!model->kind->takes_any_length) {
        return PSBC_OK;
    }
    struct shape shape;
    struct schema *steps = NULL;
    TRY(request_shape(&(struct read_request){.options = options}, &shape));
    TRY(find_window(model, options, &shape));
    if (shape.type == DATA_TABLE && can_be_read_again(path)) {
        TRY(look_into_file(model, path, options, &shape, &steps));
    }
    if (steps) {
        const psbc_status status = model_for_steps(model, steps, resized);
        schema_free(steps);
        return status;
    }
    return shape.type == DATA_SERIES && shape.width != model->schema->shape.width
               ? psbc_model_for_length(model, shape.width, resized)
               : PSBC_OK;
}
