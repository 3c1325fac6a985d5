/* psbc_model_for_file(): finds how long a file's series are, before they are read. */
#include "io/formats.h"
#include "io/reader.h"
#include "learn/ensemble/model.h"

#include <string.h>
#include <sys/stat.h>

/* All 0 unless it is a regular file that opens. Reading it will tell of any fault. */
static psbc_status shape_in_file(const psbc_model *model, const char *path,
                                 const psbc_options *options, struct shape *shape) {
    struct stat about;
    if (strcmp(path, "-") == 0 || stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return PSBC_OK;
    }
    psbc_options quiet = options_borrowed(options);
    quiet.notice = NULL;
    struct read_request request = request_new(&quiet, LABELS_IF_PRESENT);
    request.measures_length = true;
    struct row_source *rows = NULL;
    psbc_status status = request_add_model(&request, model);
    status = status ? status : formats_open(path, &request, false, &rows);
    *shape = status == PSBC_OK ? rows->shape : *shape;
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
    TRY(request_shape(&(struct read_request){.options = options}, &shape));
    TRY(shape.type == DATA_TABLE ? shape_in_file(model, path, options, &shape) : PSBC_OK);
    return shape.type == DATA_SERIES && shape.width != model->schema->shape.width
               ? psbc_model_for_length(model, shape.width, resized)
               : PSBC_OK;
}
