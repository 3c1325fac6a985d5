/* psbc_model_for_file(): finds how long a file's series are, before they are read. */
#include "data/ingest/step_columns.h"
#include "io/formats.h"
#include "io/reader.h"
#include "learn/ensemble/model.h"
#include "learn/ensemble/resize.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Looking into anything else would use it up. */
static bool is_regular_file(const char *path) {
    struct stat about;
    return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &about) : stat(path, &about)) == 0 &&
           S_ISREG(about.st_mode);
}

/* Sets the shape that the file states, or else may find steps among its columns. Reading it will
 * tell of any fault. */
static psbc_status look_into_file(const psbc_model *model, const char *path,
                                  const psbc_options *options, struct shape *shape,
                                  struct schema **steps) {
    psbc_options quiet = options_borrowed(options);
    quiet.notice = NULL;
    struct read_request request = request_new(&quiet, LABELS_IF_PRESENT);
    request.measures_length = true;
    struct row_source *rows = NULL;
    psbc_status status = request_add_model(&request, model);
    status = status ? status : formats_open(path, &request, false, &rows);
    *shape = status == PSBC_OK ? rows->shape : *shape;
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
    if (shape.type == DATA_TABLE && is_regular_file(path)) {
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
