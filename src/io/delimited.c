/* Delimited text, which is either a table or a list of image files. */
#include "base/memory.h"
#include "io/csv/csv.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/images/lists/list_table.h"
#include "io/stream/input.h"

/* Replaces a table that lists image files by those images. */
static psbc_status follow_list(struct row_source **rows) {
    const struct read_request *request = (*rows)->request;
    struct file_list list = {0};
    psbc_status status = list_table(*rows, &list);
    if (status == PSBC_OK && list.name) {
        rows_free(*rows);
        *rows = NULL;
        status = image_rows_open(&list, request, rows);
    }
    file_list_clear(&list);
    return status;
}

static bool ends_with_image(const char *start, const char *end) {
    while (end > start && end[-1] == '\n') {
        end--;
    }
    const int tail = (int)size_min((size_t)(end - start), sizeof ".jpeg");
    return has_image_ending(phrase("%.*s", tail, end - tail).text);
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    const char *start = input->text->start;
    const char *end = input->sample_end;
    if (input->holds_labels) {
        return csv_open(input->text, CSV_LABELS, rows);
    }
    const bool may_list_images = request_text(input->request, OPTION_image_column) ||
                                 mentions_images(start, (size_t)(end - start));
    const struct schema *model = input->request->model;
    const bool has_file_names =
        may_list_images && model && !model->columns && ends_with_image(start, end);
    TRY(csv_open(input->text, has_file_names ? CSV_FILE_NAMES : CSV_TABLE, rows));
    return may_list_images || may_list_ids(*rows) ? follow_list(rows) : PSBC_OK;
}

const struct format delimited_format = {"csv", AS_TEXT, .may_hold_labels = true, .open = open_rows};
