/* One image file, or a folder with a subfolder of them for each class. */
#include "base/memory.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/images/lists/class_folders.h"
#include "io/stream/input.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* More than these are unlikely to be the tables of one data set. */
enum { FEW_FILES = 8 };

static psbc_status refuse_without_images(const struct folder *top) {
    size_t filled = 0;
    for (size_t i = 0; i < top->inner_count; i++) {
        filled += top->inner[i].others > 0;
    }
    if (!top->first_other) {
        return FAIL(PSBC_BAD_DATA, "%s is a folder without images", top->path);
    }
    if (filled > 1 || top->others > FEW_FILES) {
        return FAIL(
            PSBC_BAD_DATA,
            "%s is a folder without images, and only images can have a file for "
            "each example; if those such as %s are series or sound recordings, put them all "
            "in one file, with a row for each: CSV with {model='series'}, .ts or NPY",
            top->path, top->first_other);
    }
    return FAIL(PSBC_BAD_DATA,
                "%s is a folder without images; a table or a set of series is one file, "
                "so name it, as in %s",
                top->path, top->first_other);
}

static psbc_status notice_empty_classes(const struct folder *parent, const psbc_options *options) {
    const char **names = NEW(const char *, parent->inner_count);
    if (!names) {
        return OUT_OF_MEMORY();
    }
    size_t count = 0;
    for (size_t i = 0; i < parent->inner_count; i++) {
        names[count] = parent->inner[i].name;
        count += image_count(&parent->inner[i]) == 0;
    }
    if (count > 0) {
        options_notice(options, "%s: a subfolder without images is no class, which leaves out %s",
                       parent->path, phrase_list(names, count).text);
    }
    free((void *)names);
    return PSBC_OK;
}

static psbc_status list_tree(const struct folder_tree *tree, const struct read_request *request,
                             struct image_list *list) {
    if (tree->count == 0) {
        return refuse_without_images(&tree->top);
    }
    struct class_folders found = {&tree->top, &tree->top, &list->other_parts};
    TRY(request->labels == LABELS_UNWANTED ? PSBC_OK : find_class_folders(request, &found));
    const struct folder *parent = found.parent;
    for (size_t file = found.part->first, i = 0; file < found.part->end; file++) {
        while (i < parent->inner_count && parent->inner[i].end <= file) {
            i++;
        }
        const bool has_label = i < parent->inner_count && parent->inner[i].first <= file;
        TRY(image_list_add(list, tree->files[file], tree->files[file],
                           has_label ? parent->inner[i].name : NULL));
        if (has_label && !*list->label_origin.text) {
            list->label_origin = parent == &tree->top
                                     ? phrase("labels from subfolders")
                                     : phrase("labels from the subfolders of %s", parent->path);
        }
    }
    if (parent->others) {
        options_notice(request->options,
                       "%s: passed over %s of other kinds than images, such as %s", parent->path,
                       phrase_count(parent->others, "file").text, parent->first_other);
    }
    return request->model || request->labels == LABELS_UNWANTED
               ? PSBC_OK
               : notice_empty_classes(parent, request->options);
}

static psbc_status list_folder(const char *path, const struct read_request *request,
                               struct image_list *list) {
    struct folder_tree tree = {0};
    psbc_status status = folder_tree_read(path, &tree);
    status = status ? status : list_tree(&tree, request, list);
    folder_tree_clear(&tree);
    return status;
}

static bool recognises(const struct input *input) {
    struct stat about;
    return strcmp(input->path, "-") != 0 && stat(input->path, &about) == 0 &&
           (S_ISDIR(about.st_mode) || (S_ISREG(about.st_mode) && (has_image_ending(input->path) ||
                                                                  image_format_at(input->path))));
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    const char *path = input->path;
    struct stat about;
    const bool is_folder = stat(path, &about) == 0 && S_ISDIR(about.st_mode);
    struct image_list list = {0};
    psbc_status status = image_list_start(&list, path);
    if (status == PSBC_OK) {
        status = is_folder ? list_folder(path, input->request, &list)
                           : image_list_add(&list, path, path, NULL);
    }
    status = status ? status : image_rows_open(&list, input->request, rows);
    image_list_clear(&list);
    return status;
}

const struct format image_files_format = {"images", AS_PATH, .recognises = recognises, open_rows};
