#include "io/images/image_rows.h"

#include "base/memory.h"
#include "io/images/picture.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A block of images is decoded at once, on all the threads. */
enum { BLOCK_ROWS_PER_THREAD = 16 };

struct image_rows {
    struct row_source rows;
    struct image_list list;
    struct examples examples;
    size_t next, readable; /* entries */
    size_t threads, block_capacity, block_first, block_rows;
    uint8_t *block;
    struct phrase *problems; /* [block_capacity]: why a file cannot be read, or empty */
};

static psbc_status read_image(const void *context, size_t index, size_t least_side,
                              struct example *picture) {
    const struct image_rows *images = context;
    const struct decoding decoding = {
        least_side, .memory = least_side > 0 ? images->rows.request->memory : SIZE_MAX};
    return picture_read(images->list.entries[index].path, decoding, picture);
}

static psbc_status decode_image(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct image_rows *images = context;
    const struct row_source *rows = &images->rows;
    const struct image_entry *entry = &images->list.entries[images->block_first + index];
    uint8_t *row = images->block + index * rows->width;
    const psbc_status status = front_end_apply(rows->front_end, &images->examples,
                                               images->block_first + index, rows->shape, row);
    images->problems[index] = phrase("%s", status ? psbc_last_error() : "");
    if (status != PSBC_OK) {
        memset(row, 0, rows->width);
    }
    return status == PSBC_NO_MEMORY ? FAIL(status, "%s: %s", entry->path, psbc_last_error())
                                    : PSBC_OK;
}

static psbc_status decode_block(struct image_rows *images) {
    images->block_first = images->next;
    images->block_rows = size_min(images->block_capacity, images->list.count - images->next);
    return run_jobs(images->block_rows, images->threads, decode_image, images, NULL);
}

/* A file that cannot be read costs only its own row, unless no rows are left to learn from. */
static psbc_status report_problem(const struct image_rows *images, const struct image_entry *entry,
                                  const char *problem) {
    const struct read_request *request = images->rows.request;
    const struct phrase place =
        entry->line ? phrase("%s, line %zu: ", images->list.name, entry->line) : phrase("%s", "");
    if (images->next == images->list.count && images->readable == 0 && !request->streaming) {
        return FAIL(PSBC_BAD_DATA, "%s%s: %s%s", place.text, entry->path, problem,
                    images->list.count > 1 ? "; no other image could be read either" : "");
    }
    options_notice(request->options, "%s%s %s: %s", place.text, entry->path,
                   request->streaming ? "gets no prediction" : "is left out", problem);
    return PSBC_OK;
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct image_rows *images = (struct image_rows *)rows;
    for (*found = false; !*found && images->next < images->list.count;) {
        TRY(images->next == images->block_first + images->block_rows ? decode_block(images)
                                                                     : PSBC_OK);
        const size_t index = images->next - images->block_first;
        const struct image_entry *entry = &images->list.entries[images->next++];
        rows->line = entry->line ? entry->line : images->next;
        rows->done = (double)images->next / (double)images->list.count;
        rows->bytes = images->block + index * rows->width;
        rows->label = (struct cell){NAN, entry->label ? entry->label : ""};
        rows->weight = entry->weight;
        rows->own_cells = (const char *const *)entry->cells;
        rows->is_unreadable = *images->problems[index].text;
        images->readable += !rows->is_unreadable;
        TRY(rows->is_unreadable ? report_problem(images, entry, images->problems[index].text)
                                : PSBC_OK);
        *found = !rows->is_unreadable || rows->request->streaming;
    }
    return PSBC_OK;
}

static struct phrase place_of(const struct row_source *rows, size_t line) {
    const struct image_list *list = &((const struct image_rows *)rows)->list;
    return list->entries->line ? phrase("line %zu", line)
                               : phrase("%s", list->entries[line - 1].cells[0]);
}

static void release(struct row_source *rows) {
    struct image_rows *images = (struct image_rows *)rows;
    image_list_clear(&images->list);
    free(images->block);
    free(images->problems);
}

static psbc_status take_labels(struct image_rows *images) {
    struct row_source *rows = &images->rows;
    rows->own_labels = images->list.label_origin;
    if (request_text(rows->request, OPTION_labels)) {
        return FAIL(PSBC_BAD_USAGE, "{labels} does not apply to image files; give a folder with a "
                                    "subfolder for each class, or a CSV of files and labels");
    }
    if (!*rows->own_labels.text && rows->request->labels == LABELS_REQUIRED) {
        return ROWS_FAIL(rows, "found no labels; give a folder with a subfolder for each class, or "
                               "a CSV of files and labels");
    }
    /* Nobody names a subfolder NA or null to mark a missing label. */
    for (size_t i = 0; i < images->list.count; i++) {
        const struct image_entry *entry = &images->list.entries[i];
        if (entry->label && !entry->line && cell_is_blank((struct cell){NAN, entry->label}, NULL)) {
            TRY(dictionary_add(&rows->real_words, entry->label, NULL));
        }
    }
    return PSBC_OK;
}

psbc_status image_rows_open(struct image_list *list, const struct read_request *request,
                            struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .place = place_of, .release = release};
    struct image_rows *images = NEW(struct image_rows, 1);
    if (!images) {
        return OUT_OF_MEMORY();
    }
    images->list = *list;
    *list = (struct image_list){0};
    *rows = &images->rows;
    **rows = (struct row_source){&methods,
                                 request,
                                 ROWS_FROM_FILES | ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_DELIMITED,
                                 images->list.name,
                                 phrase("image files"),
                                 .count = images->list.count,
                                 .has_bytes = true,
                                 .has_row_weights = images->list.has_weights,
                                 .own_columns = &images->list.carried};
    images->examples =
        (struct examples){images->list.name, DATA_IMAGE, images->list.count, read_image, images};
    TRY(take_labels(images));
    TRY(front_end_fit(&images->examples, request, &(*rows)->front_end, &(*rows)->shape));
    TRY(rows_set_width(*rows, shape_features((*rows)->shape), false));
    images->threads = thread_count(request_value(request, OPTION_threads));
    images->block_capacity = size_min(images->threads * BLOCK_ROWS_PER_THREAD, images->list.count);
    images->block = malloc(images->block_capacity * (*rows)->width);
    images->problems = NEW(struct phrase, images->block_capacity);
    return images->block && images->problems ? PSBC_OK : OUT_OF_MEMORY();
}
