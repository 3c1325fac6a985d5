/* One image file, or a folder with a subfolder of them for each class. */
#include "io/folders/list_folder.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/stream/input.h"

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

static psbc_status list_images(const char *path, const struct read_request *request,
                               struct file_list *list) {
    struct folder_tree tree = {0};
    psbc_status status = folder_tree_read(path, is_image_file, &tree);
    status = status       ? status
             : tree.count ? list_folder(&tree, request, list)
                          : refuse_without_images(&tree.top);
    folder_tree_clear(&tree);
    return status;
}

static bool recognises(const struct input *input) {
    struct stat about;
    return strcmp(input->path, "-") != 0 && stat(input->path, &about) == 0 &&
           (S_ISDIR(about.st_mode) || (S_ISREG(about.st_mode) && is_image_file(input->path)));
}

static psbc_status open_rows(const struct input *input, struct row_source **rows) {
    const char *path = input->path;
    struct stat about;
    const bool is_folder = stat(path, &about) == 0 && S_ISDIR(about.st_mode);
    struct file_list list = {0};
    psbc_status status = file_list_start(&list, path, "image");
    if (status == PSBC_OK) {
        status = is_folder ? list_images(path, input->request, &list)
                           : file_list_add(&list, path, path, NULL);
    }
    status = status ? status : image_rows_open(&list, input->request, rows);
    file_list_clear(&list);
    return status;
}

const struct format image_files_format = {"images", AS_PATH, .recognises = recognises, open_rows};
