#include "io/images/image_rows.h"

#include "base/memory.h"
#include "front_end/resize/levels.h"
#include "io/encoders/encoder_fit.h"
#include "io/encoders/encoding.h"
#include "io/folders/losses.h"
#include "io/images/image_formats.h"
#include "io/images/picture.h"
#include "learn/threads/jobs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A block of images is decoded at once, on all the threads. */
enum { BLOCK_ROWS_PER_THREAD = 16 };

struct outcome {
    struct phrase problem; /* why the image cannot be read, or empty */
    bool has_other_depth;
};

struct image_rows {
    struct row_source rows;
    struct file_list list;
    struct examples examples;
    struct losses losses;
    size_t next, readable, of_other_depth; /* entries */
    const struct file_entry *first_of_other_depth;
    size_t threads, row_bytes, block_capacity, block_first, block_rows;
    bool is_deep;
    uint8_t *block;
    struct encoding encoding; /* if the rows are encoded */
    uint8_t *pixels;          /* then a row of them for each thread */
    struct outcome *outcomes; /* [block_capacity]; NULL while the front end is fitted */
};

static psbc_status read_image(const void *context, size_t index, size_t least_side,
                              struct example *picture) {
    const struct image_rows *images = context;
    const struct file_entry *entry = &images->list.entries[index];
    const struct decoding decoding = {
        least_side, .memory = least_side > 0 ? images->rows.request->memory : SIZE_MAX};
    TRY(entry->pixels ? picture_copy(entry->pixels, decoding, picture)
                      : picture_read(entry->path, decoding, picture));
    if (images->outcomes) {
        images->outcomes[index - images->block_first].has_other_depth =
            images->is_deep ? !picture->is_deep : needs_depth(picture);
    }
    return PSBC_OK;
}

static size_t pixel_bytes(const struct image_rows *images) {
    return images->rows.width * (images->is_deep ? sizeof(float) : 1);
}

static psbc_status decode_image(void *context, size_t index, size_t worker) {
    struct image_rows *images = context;
    const struct row_source *rows = &images->rows;
    const struct file_entry *entry = &images->list.entries[images->block_first + index];
    uint8_t *row = images->block + index * images->row_bytes;
    uint8_t *pixels = images->pixels ? images->pixels + worker * pixel_bytes(images) : row;
    const psbc_status status = front_end_apply(rows->front_end, &images->examples,
                                               images->block_first + index, rows->shape, pixels);
    images->outcomes[index].problem = phrase("%s", status ? psbc_last_error() : "");
    if (status == PSBC_NO_MEMORY) {
        return FAIL(status, "%s: %s", entry->path, psbc_last_error());
    }
    if (status != PSBC_OK) {
        memset(row, 0, images->row_bytes);
    } else if (images->pixels) {
        TRY(encoding_run(&images->encoding, worker, pixels,
                         images->is_deep ? PSBC_FLOAT32 : PSBC_UINT8, row));
    }
    return images->pixels ? progress_add(&images->encoding.progress, 1) : PSBC_OK;
}

static psbc_status decode_block(struct image_rows *images) {
    images->block_first = images->next;
    images->block_rows = size_min(images->block_capacity, images->list.count - images->next);
    return run_jobs(images->block_rows, images->threads, decode_image, images, NULL);
}

static void report_depths(const struct image_rows *images) {
    const struct row_source *rows = &images->rows;
    if (images->of_other_depth > 0) {
        options_notice(
            rows->request->options,
            "scaled %s of %d bits, such as %s, to the depth of %d bits that %s; check that "
            "they are meant to be as bright as those",
            phrase_count(images->of_other_depth, "image").text, images->is_deep ? 8 : 16,
            images->first_of_other_depth->path, images->is_deep ? 16 : 8,
            rows->request->model ? "the model takes" : "the others have");
    }
}

/* A file that cannot be read costs only its own row, unless no rows are left to learn from. */
static psbc_status take_outcome(struct image_rows *images, const struct file_entry *entry,
                                const struct outcome *outcome) {
    const struct read_request *request = images->rows.request;
    const struct file_list *list = &images->list;
    const char *problem = outcome->problem.text;
    const bool is_last = images->next == list->count;
    if (*problem && list->needs_all) {
        return FAIL(PSBC_BAD_DATA, "%s: %s", entry->path, problem);
    }
    images->readable += !*problem;
    if (is_last && images->readable == 0 && !request->streaming) {
        return FAIL(PSBC_BAD_DATA, "%s: %s%s", entry_phrase(list, entry).text, problem,
                    list->count > 1 ? "; no other image could be read either" : "");
    }
    if (!*problem && outcome->has_other_depth && images->of_other_depth++ == 0) {
        images->first_of_other_depth = entry;
    }
    TRY(losses_take(&images->losses, request, list, entry, problem));
    if (!is_last) {
        return PSBC_OK;
    }
    report_depths(images);
    return losses_report(&images->losses, request, list);
}

static psbc_status next_row(struct row_source *rows, bool *found) {
    struct image_rows *images = (struct image_rows *)rows;
    for (*found = false; !*found && images->next < images->list.count;) {
        TRY(images->next == images->block_first + images->block_rows ? decode_block(images)
                                                                     : PSBC_OK);
        const size_t index = images->next - images->block_first;
        const struct file_entry *entry = &images->list.entries[images->next++];
        rows->line = entry->line ? entry->line : images->next;
        rows->done = (double)images->next / (double)images->list.count;
        rows->bytes = images->block + index * images->row_bytes;
        for (size_t i = 0; !rows->has_bytes && i < rows->width; i++) {
            rows->numbers[i] = ((const float *)rows->bytes)[i];
        }
        rows->label = (struct cell){NAN, entry->label ? entry->label : ""};
        rows->weight = entry->weight;
        rows->own_cells = (const char *const *)entry->cells;
        rows->is_unreadable = *images->outcomes[index].problem.text;
        TRY(take_outcome(images, entry, &images->outcomes[index]));
        *found = !rows->is_unreadable || rows->request->streaming;
    }
    return PSBC_OK;
}

static struct phrase place_of(const struct row_source *rows, size_t line) {
    const struct file_list *list = &((const struct image_rows *)rows)->list;
    return list->entries->line ? phrase("line %zu", line)
                               : phrase("%s", list->entries[line - 1].cells[0]);
}

static void release(struct row_source *rows) {
    struct image_rows *images = (struct image_rows *)rows;
    file_list_clear(&images->list);
    free(images->block);
    free(images->encoding.memory);
    free(images->pixels);
    free(images->outcomes);
    losses_clear(&images->losses);
}

static psbc_status start_rows(struct image_rows *images) {
    struct row_source *rows = &images->rows;
    struct row_layout layout;
    TRY(fit_with_encoder(images->examples, rows->request, &rows->front_end, &layout));
    const struct shared_encoder *encoder = rows->front_end.encoder;
    images->is_deep = layout.is_deep;
    rows->shape = layout.shape;
    rows->has_fractions = layout.is_deep && !encoder;
    rows->has_bytes = !rows->has_fractions;
    TRY(rows_set_width(rows, shape_features(rows->shape), false));
    images->threads =
        size_min(thread_count(request_value(rows->request, OPTION_threads)), images->list.count);
    images->block_capacity = size_min(images->threads * BLOCK_ROWS_PER_THREAD, images->list.count);
    images->row_bytes = encoder ? encoded_bytes(encoder->layout) : pixel_bytes(images);
    images->block = malloc(images->block_capacity * images->row_bytes);
    images->outcomes = NEW(struct outcome, images->block_capacity);
    images->pixels = encoder ? malloc(images->threads * pixel_bytes(images)) : NULL;
    TRY(images->block && images->outcomes && (images->pixels || !encoder) ? PSBC_OK
                                                                          : OUT_OF_MEMORY());
    return encoder ? encoding_start(encoder, rows->request, images->list.count, &images->encoding)
                   : PSBC_OK;
}

psbc_status image_rows_open(struct file_list *list, const struct read_request *request,
                            struct row_source **rows) {
    static const struct row_methods methods = {
        .next = next_row, .place = place_of, .release = release};
    struct image_rows *images = NEW(struct image_rows, 1);
    if (!images) {
        return OUT_OF_MEMORY();
    }
    images->list = *list;
    *list = (struct file_list){0};
    *rows = &images->rows;
    **rows = (struct row_source){
        &methods, request, ROWS_FROM_FILES | ROWS_IN_COLUMNS | ROWS_IN_LINES | ROWS_DELIMITED,
        .format = {"image files"}, .has_row_weights = images->list.has_weights};
    images->examples = (struct examples){images->list.name, DATA_IMAGE, images->list.count,
                                         read_image, .context = images};
    (*rows)->traits |= images->list.entries->line ? ROWS_TYPED_OUT : 0;
    TRY(file_list_describe(&images->list, *rows));
    return start_rows(images);
}

const struct file_kind image_files = {"image", has_image_ending, is_image_file, image_rows_open};
