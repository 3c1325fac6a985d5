#include "io/folders/folder_tree.h"

#include "base/memory.h"
#include "io/folders/file_list.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* A folder that is being read. */
struct walk {
    struct folder_tree *tree;
    example_test is_example;
    bool is_glance;
    size_t depth_left;
    const struct walk *parent;
    struct folder *folder;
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

static bool is_being_read(const struct walk *walk, const struct stat *about) {
    while (walk && (walk->about.st_dev != about->st_dev || walk->about.st_ino != about->st_ino)) {
        walk = walk->parent;
    }
    return walk != NULL;
}

/* The longest path that the system takes bounds the depth of the recursion. */
static psbc_status walk_folder(const struct walk *walk);

/* Takes `*path`. */
static psbc_status enter(const struct walk *walk, char **path, const struct stat *about) {
    struct folder *folder = walk->folder;
    TRY(GROW(folder->inner, folder->inner_count));
    struct folder *inner = &folder->inner[folder->inner_count++];
    const char *slash = strrchr(*path, '/');
    *inner = (struct folder){*path, .name = slash ? slash + 1 : *path};
    *path = NULL;
    TRY(walk_folder(&(struct walk){walk->tree, walk->is_example, walk->is_glance,
                                   walk->depth_left - 1, walk, inner, *about}));
    folder->others += inner->others;
    folder->first_other = folder->first_other ? folder->first_other : inner->first_other;
    return PSBC_OK;
}

/* Sets `*path` to NULL if it keeps it. */
static psbc_status visit(const struct walk *walk, char **path, bool is_plain_file) {
    struct folder_tree *tree = walk->tree;
    struct folder *folder = walk->folder;
    struct stat about;
    const bool is_known = !is_plain_file && stat(*path, &about) == 0;
    if (is_known && S_ISDIR(about.st_mode)) {
        return walk->depth_left == 0 || is_being_read(walk, &about) ? PSBC_OK
                                                                    : enter(walk, path, &about);
    }
    if (walk->is_example(*path)) {
        TRY(GROW(tree->files, tree->count));
        tree->files[tree->count++] = *path;
        *path = NULL;
    } else if (folder->others++ == 0) {
        folder->first_other = folder->own_other = *path;
        *path = NULL;
    }
    return PSBC_OK;
}

static psbc_status walk_folder(const struct walk *walk) {
    struct folder *folder = walk->folder;
    folder->first = folder->end = walk->tree->count;
    struct dirent **entries = NULL;
    const int count = scandir(*folder->path ? folder->path : ".", &entries, is_content, by_bytes);
    if (count < 0) {
        return errno == ENOMEM   ? OUT_OF_MEMORY()
               : walk->is_glance ? PSBC_OK
                                 : FAIL(PSBC_IO_ERROR, "%s: %s", folder->path, strerror(errno));
    }
    psbc_status status = PSBC_OK;
    for (int i = 0; i < count; i++) {
        if (status == PSBC_OK) {
            char *path = path_within(folder->path, strlen(folder->path), entries[i]->d_name);
            status = path ? visit(walk, &path, entries[i]->d_type == DT_REG) : OUT_OF_MEMORY();
            free(path);
        }
        free(entries[i]);
    }
    free((void *)entries);
    folder->end = walk->tree->count;
    return status;
}

static psbc_status start(const char *path, struct walk walk) {
    walk.folder = &walk.tree->top;
    walk.folder->name = walk.folder->path = strdup(path);
    (void)stat(*path ? path : ".", &walk.about);
    return walk.folder->path ? walk_folder(&walk) : OUT_OF_MEMORY();
}

psbc_status folder_tree_read(const char *path, example_test is_example, struct folder_tree *tree) {
    return start(path, (struct walk){tree, is_example, .depth_left = SIZE_MAX});
}

psbc_status folder_tree_glance(const char *path, example_test is_example, size_t depth,
                               struct folder_tree *tree) {
    return start(path, (struct walk){tree, is_example, true, .depth_left = depth});
}

static void clear_folder(const struct folder *folder) {
    for (size_t i = 0; i < folder->inner_count; i++) {
        clear_folder(&folder->inner[i]);
    }
    free(folder->inner);
    free(folder->own_other);
    free(folder->path);
}

void folder_tree_clear(struct folder_tree *tree) {
    for (size_t i = 0; i < tree->count; i++) {
        free(tree->files[i]);
    }
    free((void *)tree->files);
    clear_folder(&tree->top);
    *tree = (struct folder_tree){0};
}
