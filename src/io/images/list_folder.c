/* One image file, or a folder with a subfolder of them for each class. */
#include "base/memory.h"
#include "io/images/image_formats.h"
#include "io/images/image_rows.h"
#include "io/stream/input.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

struct walk {
    const struct read_request *request;
    struct image_list *list;
    size_t others; /* files that are not images */
    struct phrase first_other;
    bool has_split; /* a subfolder is named as a part of a data set, and not as a class */
};

struct folder {
    const struct folder *parent;
    const char *path, *label;
    struct stat about;
};

/* Hidden files, and what file managers and archivers leave behind. */
static int is_content(const struct dirent *entry) {
    static const char *const litter[] = {"Thumbs.db", "ehthumbs.db", "desktop.ini", "__MACOSX",
                                         "@eaDir",    "Icon\r",      "$RECYCLE.BIN"};
    bool found = entry->d_name[0] == '.';
    for (size_t i = 0; i < COUNT_OF(litter); i++) {
        found |= strcasecmp(entry->d_name, litter[i]) == 0;
    }
    return !found;
}

/* Not alphasort(), which follows the locale. */
static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool is_own_ancestor(const struct folder *folder) {
    for (const struct folder *above = folder->parent; above; above = above->parent) {
        if (above->about.st_dev == folder->about.st_dev &&
            above->about.st_ino == folder->about.st_ino) {
            return true;
        }
    }
    return false;
}

/* The longest path that the system takes bounds the depth of the recursion. */
static psbc_status walk_folder(struct walk *walk, const struct folder *folder);

static psbc_status visit(struct walk *walk, const struct folder *folder, const char *path,
                         const char *name) {
    struct folder inner = {folder, path, .label = folder->label ? folder->label : name};
    const bool exists = stat(path, &inner.about) == 0;
    if (exists && S_ISDIR(inner.about.st_mode)) {
        const size_t before = walk->list->count;
        TRY(is_own_ancestor(&inner) ? PSBC_OK : walk_folder(walk, &inner));
        walk->has_split |=
            !folder->label && (strcasecmp(name, "test") == 0 || strcasecmp(name, "val") == 0 ||
                               strcasecmp(name, "valid") == 0);
        if (!folder->label && walk->list->count == before && !walk->request->model) {
            options_notice(walk->request->options, "%s has no images, so it is no class", path);
        }
        return PSBC_OK;
    }
    if (has_image_ending(name) ||
        (exists && S_ISREG(inner.about.st_mode) && image_format_at(path))) {
        return image_list_add(walk->list, path, path, folder->label);
    }
    walk->first_other = walk->others++ ? walk->first_other : phrase("%s", path);
    return PSBC_OK;
}

static psbc_status walk_folder(struct walk *walk, const struct folder *folder) {
    struct dirent **entries = NULL;
    const int count = scandir(folder->path, &entries, is_content, by_bytes);
    if (count < 0) {
        return errno == ENOMEM ? OUT_OF_MEMORY()
                               : FAIL(PSBC_IO_ERROR, "%s: %s", folder->path, strerror(errno));
    }
    psbc_status status = PSBC_OK;
    for (int i = 0; i < count; i++) {
        if (status == PSBC_OK) {
            char *path = path_within(folder->path, strlen(folder->path), entries[i]->d_name);
            status = path ? visit(walk, folder, path, entries[i]->d_name) : OUT_OF_MEMORY();
            free(path);
        }
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

/* Every image under the folder, in the order of their names' bytes. The subfolder that is directly
 * in it gives the label. */
static psbc_status list_folder(const char *folder, const struct read_request *request,
                               struct image_list *list) {
    struct walk walk = {request, .list = list};
    struct folder top = {.path = folder};
    (void)stat(folder, &top.about);
    TRY(walk_folder(&walk, &top));
    if (list->count == 0) {
        return FAIL(PSBC_BAD_DATA, "%s is a folder without JPEG or PNG images%s%s", folder,
                    walk.others ? "; to read one of its files, name it, as in " : "",
                    walk.first_other.text);
    }
    if (walk.others) {
        options_notice(request->options,
                       "%s: passed over %s of other kinds than images, such as %s", folder,
                       phrase_count(walk.others, "file").text, walk.first_other.text);
    }
    if (walk.has_split && !request->model) {
        options_notice(request->options,
                       "%s: each subfolder is taken as a class; if they are the training and test "
                       "parts of a data set, name the training one",
                       folder);
    }
    for (size_t i = 0; i < list->count && !*list->label_origin.text; i++) {
        list->label_origin = phrase("%s", list->entries[i].label ? "labels from subfolders" : "");
    }
    return PSBC_OK;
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
