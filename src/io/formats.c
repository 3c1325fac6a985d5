#include "io/formats.h"

#include "base/memory.h"
#include "io/arff/arff.h"
#include "io/arrays/array_rows.h"
#include "io/csv/csv.h"
#include "io/foreign.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/libsvm/libsvm.h"
#include "io/series/ts.h"
#include "io/series/ts_header.h"

#include <string.h>
#include <sys/stat.h>

/* In the order of the option's choices. */
enum format {
    FORMAT_AUTO,
    FORMAT_CSV,
    FORMAT_LIBSVM,
    FORMAT_NPY,
    FORMAT_IDX,
    FORMAT_ARFF,
    FORMAT_TS
};

/* Replaces a table that lists image files by those images. */
static psbc_status follow_list(struct row_source **rows) {
    const struct read_request *request = (*rows)->request;
    struct image_list list = {0};
    psbc_status status = list_table(*rows, &list);
    if (status == PSBC_OK && list.name) {
        rows_free(*rows);
        *rows = NULL;
        status = image_rows_open(&list, request, rows);
    }
    image_list_clear(&list);
    return status;
}

static bool ends_with_image(const char *start, const char *end) {
    while (end > start && end[-1] == '\n') {
        end--;
    }
    const int tail = (int)size_min((size_t)(end - start), sizeof ".jpeg");
    return has_image_ending(phrase("%.*s", tail, end - tail).text);
}

static psbc_status open_images(const char *path, bool is_folder, const struct read_request *request,
                               struct row_source **rows) {
    struct image_list list = {0};
    psbc_status status =
        is_folder ? list_folder(path, request, &list) : image_list_start(&list, path);
    status = status || is_folder ? status : image_list_add(&list, path, path, NULL);
    status = status ? status : image_rows_open(&list, request, rows);
    image_list_clear(&list);
    return status;
}

static psbc_status open_text(struct text *text, enum format format, bool holds_labels,
                             struct row_source **rows) {
    const char *end = NULL;
    psbc_status status = refuse_foreign(text->source);
    if (status == PSBC_OK) {
        status = text_sample(text, &end);
    }
    if (status != PSBC_OK) {
        text_free(text);
        return status;
    }
    if (format == FORMAT_ARFF || (format == FORMAT_AUTO && arff_recognise(text->start, end))) {
        return arff_open(text, rows);
    }
    if (format == FORMAT_TS ||
        (format == FORMAT_AUTO && !holds_labels && ts_recognise(text->start, end))) {
        return ts_open(text, rows);
    }
    const bool guessed = format == FORMAT_AUTO && !holds_labels &&
                         !request_value(text->request, OPTION_delimiter) &&
                         libsvm_recognise(text->start, end, text->request);
    if (guessed || format == FORMAT_LIBSVM) {
        return libsvm_open(text, rows);
    }
    const bool may_list_images =
        !holds_labels && (request_text(text->request, OPTION_image_column) ||
                          mentions_images(text->start, (size_t)(end - text->start)));
    const struct schema *model = text->request->model;
    const bool has_file_names =
        may_list_images && model && !model->columns && ends_with_image(text->start, end);
    TRY(csv_open(text,
                 holds_labels     ? CSV_LABELS
                 : has_file_names ? CSV_FILE_NAMES
                                  : CSV_TABLE,
                 rows));
    return may_list_images ? follow_list(rows) : PSBC_OK;
}

psbc_status formats_open(const char *path, const struct read_request *request, bool holds_labels,
                         struct row_source **rows) {
    const enum format format =
        holds_labels ? FORMAT_AUTO : (enum format)request_value(request, OPTION_input_format);
    struct stat about;
    if (!holds_labels && format == FORMAT_AUTO && strcmp(path, "-") != 0 &&
        stat(path, &about) == 0 &&
        (S_ISDIR(about.st_mode) ||
         (S_ISREG(about.st_mode) && (has_image_ending(path) || image_format_at(path))))) {
        return open_images(path, S_ISDIR(about.st_mode), request, rows);
    }
    struct source *source = NULL;
    TRY(source_open(path, request, &source));
    if (format == FORMAT_NPY || (format == FORMAT_AUTO && npy_recognise(source))) {
        return array_rows_open(source, npy_read_header, request, rows);
    }
    if (format == FORMAT_IDX || (format == FORMAT_AUTO && idx_recognise(source))) {
        return array_rows_open(source, idx_read_header, request, rows);
    }
    struct text *text = NULL;
    TRY(text_open(source, request, &text));
    return open_text(text, format, holds_labels, rows);
}
