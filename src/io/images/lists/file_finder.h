/* Finds the files that a list means but does not spell out: it may leave off their endings or
 * their folder, differ in case, or start its paths where they were on another machine. */
#ifndef PSBC_IO_IMAGES_LISTS_FILE_FINDER_H
#define PSBC_IO_IMAGES_LISTS_FILE_FINDER_H

#include "io/folders/file_list.h"
#include "io/folders/folder_tree.h"

struct file_finder {
    const char *list;        /* its path */
    struct folder_tree tree; /* of the list's folder */
    /* A file's path is a base and a tail, cut at any slash. Tails are in lower case, and are there
     * both with the ending and without. */
    struct dictionary bases, tails;
    size_t *latest; /* [tails.count] links */
    struct link *links;
    size_t link_count;
};

/* Looks `depth` levels of folders down from the list's. The finder is the caller's to clear, even
 * after a failure. */
psbc_status finder_start(const char *list, const struct file_kind *kind, size_t depth,
                         struct file_finder *finder);
bool finder_knows(const struct file_finder *finder, const char *name);
/* Corrects the path of each entry that has no file there, and counts those that nothing matches. */
psbc_status finder_mend(const struct file_finder *finder, bool is_for_training,
                        struct file_list *list, size_t *missing);
void finder_clear(struct file_finder *finder);

/* The path as it stands: beside the list, unless only the working folder has it. The caller frees
 * it; NULL if memory ran out. */
char *listed_path(const char *list, const char *name);
bool is_file(const char *path);

#endif
