#include "io/formats.h"

#include "base/memory.h"
#include "io/arrays/array_rows.h"
#include "io/csv/csv.h"
#include "io/libsvm/libsvm.h"

#include <string.h>

/* In the order of the option's choices. */
enum format { FORMAT_AUTO, FORMAT_CSV, FORMAT_LIBSVM, FORMAT_NPY, FORMAT_IDX };

static psbc_status refuse_foreign(const struct source *source) {
    static const struct {
        const char *magic, *advice;
    } formats[] = {
        {"PK\3\4", "a zip archive, a workbook or an .npz; unpack it, or save it as CSV"},
        {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
        {"PAR1\x15", "a Parquet file; save it as CSV, or use the Python package"},
        {"\x89HDF", "an HDF5 file; save its arrays as NPY"},
        {"\x89PNG", "a PNG image; save the images together as one NPY array"},
        {"\xff\xd8\xff", "a JPEG image; save the images together as one NPY array"},
        {"BZh91AY", "packed with bzip2; pipe it through bzcat, and give - as the file"},
        {"\xfd\x37zXZ", "packed with xz; pipe it through xzcat, and give - as the file"},
        {"\x28\xb5\x2f\xfd", "packed with zstd; pipe it through zstdcat, and give - as the file"},
        {"\x1f\x8b", "gzipped twice; pipe it through zcat, and give - as the file"},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (source_starts_with(source, formats[i].magic, strlen(formats[i].magic))) {
            return FAIL(PSBC_BAD_DATA, "%s is %s", source_name(source), formats[i].advice);
        }
    }
    return PSBC_OK;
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
    const bool guessed = format == FORMAT_AUTO && !holds_labels &&
                         !request_value(text->request, OPTION_delimiter) &&
                         libsvm_recognise(text->start, end, text->request);
    return guessed || format == FORMAT_LIBSVM ? libsvm_open(text, rows)
                                              : csv_open(text, holds_labels, rows);
}

psbc_status formats_open(const char *path, const struct read_request *request, bool holds_labels,
                         struct row_source **rows) {
    const enum format format =
        holds_labels ? FORMAT_AUTO : (enum format)request_value(request, OPTION_input_format);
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
