/* Files that each hold one example, which is an image, a text or a recording: one such file, or a
 * folder with a subfolder of them for each class. */
#include "base/memory.h"
#include "data/ingest/column_match.h"
#include "front_end/recording/recording.h"
#include "io/folders/list_folder.h"
#include "io/images/image_rows.h"
#include "io/recordings/recording_files.h"
#include "io/stream/input.h"
#include "io/texts/text_files.h"
#include "io/texts/text_rows.h"

#include <string.h>
#include <sys/stat.h>

/* Fewer than these are more likely to be the tables of one data set than recordings. */
enum { FEWEST_SHEETS = 4 };
/* An image may well have a few files of captions or boxes beside it. */
enum { MOST_TEXTS_FOR_AN_IMAGE = 10 };

static const struct file_kind text_files = {"text", NULL, is_text_file, text_rows_open};

static psbc_status refuse_without_examples(const struct folder *top,
                                           const struct file_kind *sought) {
    const struct phrase kinds =
        sought ? phrase("%s%ss", sought->noun, sought == &text_files ? " file" : "")
               : phrase("images, sounds, or class folders of texts or recordings");
    return top->first_other && sought != &text_files
               ? FAIL(PSBC_BAD_DATA,
                      "%s is a folder without %s; a table or a set of series is one file, so name "
                      "it, as in %s",
                      top->path, kinds.text, top->first_other)
               : FAIL(PSBC_BAD_DATA, "%s is a folder without %s", top->path, kinds.text);
}

static size_t own_examples(const struct folder *folder) {
    size_t count = example_count(folder);
    for (size_t i = 0; i < folder->inner_count; i++) {
        count -= example_count(&folder->inner[i]);
    }
    return count;
}

/* Whether such files are the examples of a folder with so many images. Those of text that lie in no
 * subfolder are more likely to be tables. */
static bool are_examples(const struct file_kind *kind, const struct folder_tree *tree,
                         size_t images, const struct read_request *request) {
    if (kind == &sound_files) {
        return tree->count >= images && tree->count > 0;
    }
    const bool are_most = tree->count > MOST_TEXTS_FOR_AN_IMAGE * images &&
                          tree->count > tree->top.others && tree->count > own_examples(&tree->top);
    return are_most &&
           (kind == &text_files ? !files_hold_numbers(tree)
                                : tree->count >= FEWEST_SHEETS || asks_for_windows(request));
}

static const struct file_kind *kind_taken_by(const struct schema *model) {
    return is_only_text(model)                ? &text_files
           : is_spectrum(model)               ? &sound_files
           : model->shape.type == DATA_SERIES ? &sheet_files
                                              : &image_files;
}

/* Fills the tree, or refuses the folder. */
static psbc_status find_examples(const struct input *input, const struct file_kind **kind,
                                 struct folder_tree *tree) {
    static const struct file_kind *const others[] = {&sound_files, &text_files, &sheet_files};
    const struct schema *model = input->request->model;
    *kind = model ? kind_taken_by(model) : &image_files;
    TRY(folder_tree_read(input->path, (*kind)->is_one, tree));
    for (size_t i = 0;
         !model && *kind == &image_files && tree->top.others >= tree->count && i < COUNT_OF(others);
         i++) {
        struct folder_tree other = {0};
        const psbc_status status = folder_tree_read(input->path, others[i]->is_one, &other);
        if (status == PSBC_OK && are_examples(others[i], &other, tree->count, input->request)) {
            const struct folder_tree images = *tree;
            *tree = other;
            other = images;
            *kind = others[i];
        }
        folder_tree_clear(&other);
        TRY(status);
    }
    return tree->count ? PSBC_OK : refuse_without_examples(&tree->top, model ? *kind : NULL);
}

static psbc_status open_folder(const struct input *input, struct file_list *list,
                               struct row_source **rows) {
    const struct file_kind *kind = NULL;
    struct folder_tree tree = {0};
    psbc_status status = find_examples(input, &kind, &tree);
    status = status ? status : file_list_start(list, input->path, kind->noun);
    status = status ? status : list_folder(&tree, input->request, list);
    folder_tree_clear(&tree);
    return status ? status : kind->open(list, input->request, rows);
}

/* For any other model, the file would have a row on each line. */
static bool is_one_text(const struct input *input) {
    const struct read_request *request = input->request;
    return is_schema_of_text_files(request->model) && request->labels == LABELS_UNWANTED &&
           !request_value(request, OPTION_delimiter) && !request_value(request, OPTION_header) &&
           strncmp(input->path, "/dev/", strlen("/dev/")) != 0 && is_text_file(input->path);
}

/* NULL for a file that holds many examples. */
static const struct file_kind *kind_of_file(const struct input *input) {
    return is_one_text(input)                ? &text_files
           : image_files.is_one(input->path) ? &image_files
           : sound_files.is_one(input->path) ? &sound_files
                                             : NULL;
}

static psbc_status open_file(const struct input *input, struct file_list *list,
                             struct row_source **rows) {
    const struct file_kind *kind = kind_of_file(input);
    TRY(kind ? PSBC_OK : FAIL(PSBC_IO_ERROR, "%s changed while it was read", input->path));
    TRY(file_list_start(list, input->path, kind->noun));
    TRY(file_list_add(list, input->path, input->path, NULL));
    return kind->open(list, input->request, rows);
}

static bool recognises(const struct input *input) {
    struct stat about;
    return strcmp(input->path, "-") != 0 && stat(input->path, &about) == 0 &&
           (S_ISDIR(about.st_mode) || (S_ISREG(about.st_mode) && kind_of_file(input)));
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    struct stat about;
    const bool is_folder = stat(input->path, &about) == 0 && S_ISDIR(about.st_mode);
    struct file_list list = {0};
    const psbc_status status = (is_folder ? open_folder : open_file)(input, &list, rows);
    file_list_clear(&list);
    return status;
}

const struct format example_files_format = {"files", AS_PATH, .recognises = recognises, open_rows};
