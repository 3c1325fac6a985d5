/* Files that each hold one example, which is an image or a text: one such file, or a folder with a
 * subfolder of them for each class. */
#include "data/ingest/column_match.h"
#include "io/folders/list_folder.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/stream/input.h"
#include "io/texts/text_files.h"
#include "io/texts/text_rows.h"

#include <string.h>
#include <sys/stat.h>

/* More than these are unlikely to be the tables of one data set. */
enum { FEW_FILES = 8 };
/* An image may well have a few files of captions or boxes beside it. */
enum { MOST_TEXTS_FOR_AN_IMAGE = 10 };

static size_t filled_subfolders(const struct folder *top) {
    size_t filled = 0;
    for (size_t i = 0; i < top->inner_count; i++) {
        filled += top->inner[i].others > 0;
    }
    return filled;
}

static psbc_status refuse_without_examples(const struct folder *top, bool for_model) {
    const char *sought = for_model ? "images" : "images or class folders of free text";
    if (!top->first_other) {
        return FAIL(PSBC_BAD_DATA, "%s is a folder without %s", top->path, sought);
    }
    if (filled_subfolders(top) > 1 || top->others > FEW_FILES) {
        return FAIL(
            PSBC_BAD_DATA,
            "%s is a folder without %s, and only images and texts can have a file for "
            "each example; if those such as %s are series or sound recordings, put them all "
            "in one file, with a row for each: CSV with {model='series'}, .ts or NPY",
            top->path, sought, top->first_other);
    }
    return FAIL(PSBC_BAD_DATA,
                "%s is a folder without %s; a table or a set of series is one file, "
                "so name it, as in %s",
                top->path, sought, top->first_other);
}

static size_t own_examples(const struct folder *folder) {
    size_t count = example_count(folder);
    for (size_t i = 0; i < folder->inner_count; i++) {
        count -= example_count(&folder->inner[i]);
    }
    return count;
}

/* For training. Text files that lie in no subfolder are more likely to be tables. */
static psbc_status find_texts(const struct folder_tree *images, struct folder_tree *texts) {
    const size_t fewest = MOST_TEXTS_FOR_AN_IMAGE * images->count + 1;
    TRY(images->top.others >= fewest ? folder_tree_read(images->top.path, is_text_file, texts)
                                     : PSBC_OK);
    if (texts->count < fewest || texts->count <= texts->top.others ||
        texts->count == own_examples(&texts->top) || files_hold_numbers(texts)) {
        folder_tree_clear(texts);
    }
    return PSBC_OK;
}

/* Fills one of the trees, or refuses the folder. */
static psbc_status find_examples(const char *path, const struct schema *model,
                                 struct folder_tree *images, struct folder_tree *texts) {
    if (is_only_text(model)) {
        TRY(folder_tree_read(path, is_text_file, texts));
        return texts->count ? PSBC_OK
                            : FAIL(PSBC_BAD_DATA, "%s is a folder without text files", path);
    }
    TRY(folder_tree_read(path, is_image_file, images));
    TRY(model ? PSBC_OK : find_texts(images, texts));
    return images->count || texts->count ? PSBC_OK : refuse_without_examples(&images->top, model);
}

static psbc_status open_folder(const struct input *input, struct file_list *list,
                               struct row_source **rows) {
    const struct read_request *request = input->request;
    struct folder_tree images = {0};
    struct folder_tree texts = {0};
    psbc_status status = find_examples(input->path, request->model, &images, &texts);
    const bool are_texts = texts.count > 0;
    status = status ? status : file_list_start(list, input->path, are_texts ? "text" : "image");
    status = status ? status : list_folder(are_texts ? &texts : &images, request, list);
    folder_tree_clear(&images);
    folder_tree_clear(&texts);
    return status ? status : (are_texts ? text_rows_open : image_rows_open)(list, request, rows);
}

/* For any other model, the file would have a row on each line. */
static bool is_one_text(const struct input *input) {
    const struct read_request *request = input->request;
    return is_schema_of_text_files(request->model) && request->labels == LABELS_UNWANTED &&
           !request_value(request, OPTION_delimiter) && !request_value(request, OPTION_header) &&
           strncmp(input->path, "/dev/", strlen("/dev/")) != 0 && is_text_file(input->path);
}

static psbc_status open_file(const struct input *input, struct file_list *list,
                             struct row_source **rows) {
    const bool is_text = is_one_text(input);
    TRY(file_list_start(list, input->path, is_text ? "text" : "image"));
    TRY(file_list_add(list, input->path, input->path, NULL));
    return (is_text ? text_rows_open : image_rows_open)(list, input->request, rows);
}

static bool recognises(const struct input *input) {
    struct stat about;
    return strcmp(input->path, "-") != 0 && stat(input->path, &about) == 0 &&
           (S_ISDIR(about.st_mode) ||
            (S_ISREG(about.st_mode) && (is_one_text(input) || is_image_file(input->path))));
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
