/* Delimited text, which is either a table or a list of files. */
#include "base/memory.h"
#include "io/csv/csv.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/images/lists/list_table.h"
#include "io/recordings/recording_files.h"
#include "io/recordings/sheet_recordings.h"
#include "io/stream/input.h"

#include <string.h>

/* Replaces a table that lists such files by what they hold. */
static psbc_status follow_list(const struct file_kind *kind, struct row_source **rows) {
    const struct read_request *request = (*rows)->request;
    struct file_list list = {0};
    psbc_status status = list_table(*rows, kind, &list);
    if (status == PSBC_OK && list.name) {
        rows_free(*rows);
        *rows = NULL;
        status = kind->open(&list, request, rows);
    }
    file_list_clear(&list);
    return status;
}

static bool ends_with_file(const struct file_kind *kind, const char *start, const char *end) {
    while (end > start && end[-1] == '\n') {
        end--;
    }
    const int tail = (int)size_min((size_t)(end - start), sizeof ".csv.gz");
    return kind->has_ending(phrase("%.*s", tail, end - tail).text);
}

/* Whether a cell in the first two lines may be the name of such a file. */
static bool starts_with_files(const struct file_kind *kind, const char *start, const char *end) {
    for (size_t lines = 0; lines < 2 && start < end;) {
        const char *stop = start + strcspn(start, ",;\t|\" \n");
        if (ends_with_file(kind, start, stop)) {
            return true;
        }
        lines += *stop == '\n';
        start = stop + 1;
    }
    return false;
}

/* What the text may be a list of; or NULL. A long table may have files' names for its IDs. */
static const struct file_kind *listed_kind(const struct input *input) {
    const struct read_request *request = input->request;
    const char *start = input->text->start;
    const char *end = input->sample_end;
    const bool has_images = mentions_images(start, (size_t)(end - start));
    const bool has_ids = request_text(request, OPTION_series_id);
    if (is_spectrum(request->model) ||
        (!has_images && !has_ids && starts_with_files(&sound_files, start, end))) {
        return &sound_files;
    }
    if (!has_images && !has_ids && starts_with_files(&sheet_files, start, end)) {
        return &sheet_files;
    }
    return has_images || request_text(request, OPTION_image_column) ? &image_files : NULL;
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    if (input->holds_labels) {
        return csv_open(input->text, CSV_LABELS, rows);
    }
    const struct file_kind *kind = listed_kind(input);
    const struct schema *model = input->request->model;
    const bool has_file_names = kind && model && !model->columns &&
                                ends_with_file(kind, input->text->start, input->sample_end);
    const bool has_steps = asks_for_steps(input->request);
    TRY(csv_open(input->text,
                 has_file_names ? CSV_FILE_NAMES
                 : has_steps    ? CSV_STEPS
                                : CSV_TABLE,
                 rows));
    kind = !kind && !has_steps && may_list_ids(*rows) ? &image_files : kind;
    return kind ? follow_list(kind, rows) : PSBC_OK;
}

const struct format delimited_format = {"csv", AS_TEXT, .may_hold_labels = true, .open = open_rows};
