#include "io/formats.h"

#include "base/memory.h"
#include "io/foreign.h"
#include "io/recordings/sheet_recordings.h"
#include "io/stream/input.h"

#include <string.h>

/* The first that recognises a file reads it. They come in the order of their levels. */
#define FORMATS(X) X(example_files) X(npy) X(idx) X(jsonl) X(arff) X(ts) X(libsvm) X(delimited)

#define DECLARE(name) extern const struct format name##_format;
#define ADDRESS(name) &name##_format,
FORMATS(DECLARE)
static const struct format *const formats[] = {FORMATS(ADDRESS)};

static psbc_status open_to(enum input_level level, struct input *input) {
    if (level >= AS_BYTES && !input->source) {
        TRY(source_open(input->path, input->request, &input->source));
    }
    if (level < AS_TEXT || input->text) {
        return PSBC_OK;
    }
    TRY(text_open(input->source, input->request, &input->text));
    psbc_status status = refuse_foreign(input->source);
    if (status == PSBC_OK) {
        status = text_sample(input->text, &input->sample_end);
        status = status ? explain_unreadable(input->source, status) : PSBC_OK;
    }
    if (status != PSBC_OK) {
        text_free(input->text);
    }
    return status;
}

/* An array's rows are whole series, unless an option says that they are steps. */
static bool has_steps(const struct row_source *rows) {
    const struct read_request *request = rows->request;
    const bool is_table = (rows->traits & ROWS_IN_COLUMNS) && rows->shape.type == DATA_TABLE &&
                          !rows->is_sparse && !(rows->traits & ROWS_FROM_FILES);
    const bool is_told =
        request_text(request, OPTION_window) || request_text(request, OPTION_series_id);
    return (rows->traits & ROWS_ARE_STEPS) ||
           (is_table && (rows->traits & ROWS_TYPED_OUT ? asks_for_steps(request) : is_told));
}

psbc_status formats_open(const char *path, const struct read_request *request, bool holds_labels,
                         struct row_source **rows) {
    const bool is_named = !holds_labels && request_value(request, OPTION_input_format);
    struct input input = {path, request, .holds_labels = holds_labels};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const struct format *format = formats[i];
        if (is_named ? strcmp(request_text(request, OPTION_input_format), format->name) == 0
                     : format->may_hold_labels || !holds_labels) {
            TRY(open_to(format->level, &input));
            if (is_named || !format->recognises || format->recognises(&input)) {
                TRY(format->open(&input, rows));
                return !holds_labels && has_steps(*rows) ? follow_steps(rows) : PSBC_OK;
            }
        }
    }
    return FAIL(PSBC_BAD_USAGE, "no format reads %s", path);
}
