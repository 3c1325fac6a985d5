#include "io/formats.h"

#include "io/arff/arff.h"
#include "io/arrays/array_rows.h"
#include "io/csv/csv.h"
#include "io/foreign.h"
#include "io/libsvm/libsvm.h"

/* In the order of the option's choices. */
enum format { FORMAT_AUTO, FORMAT_CSV, FORMAT_LIBSVM, FORMAT_NPY, FORMAT_IDX, FORMAT_ARFF };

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
