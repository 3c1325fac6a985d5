/* The examples under a folder, in the order of their names' bytes. */
#ifndef PSBC_IO_FOLDERS_FOLDER_TREE_H
#define PSBC_IO_FOLDERS_FOLDER_TREE_H

#include "base/error.h"

#include <stdbool.h>

/* Whether the file is of the kind that is sought, such as an image. */
typedef bool (*example_test)(const char *path);

struct folder {
    char *path;
    const char *name;        /* the end of `path` */
    size_t first, end;       /* the tree's files that lie in it, at any depth */
    size_t others;           /* files there that are not examples */
    const char *first_other; /* or NULL */
    char *own_other;         /* the first that is directly in it, or NULL */
    struct folder *inner;    /* those without examples too */
    size_t inner_count;
};

struct folder_tree {
    struct folder top;
    char **files; /* paths */
    size_t count;
};

/* The tree is the caller's to clear, even after a failure. The path "" is the working folder. */
psbc_status folder_tree_read(const char *path, example_test is_example, struct folder_tree *tree);
/* For a folder that the user did not name: enters at most `depth` levels of
 * subfolders, and passes over any that cannot be read. */
psbc_status folder_tree_glance(const char *path, example_test is_example, size_t depth,
                               struct folder_tree *tree);
void folder_tree_clear(struct folder_tree *tree);

static inline size_t example_count(const struct folder *folder) {
    return folder->end - folder->first;
}

#endif
