/* Finds the classes in a tree of folders: below those that only wrap them, and within one part of a
 * data set that comes in parts. */
#ifndef PSBC_IO_FOLDERS_CLASS_FOLDERS_H
#define PSBC_IO_FOLDERS_CLASS_FOLDERS_H

#include "data/source/request.h"
#include "io/folders/folder_tree.h"

struct class_folders {
    const struct folder *part;      /* whose examples are the rows */
    const struct folder *parent;    /* in that, the one whose subfolders are the classes */
    struct dictionary *other_parts; /* gets the paths of those that training leaves */
};

/* It starts from the `part` that is given. A choice gets a notice. */
psbc_status find_class_folders(const struct read_request *request, struct class_folders *found);

/* In the order in which a model is best judged on them. */
enum part { PART_TRAINING, PART_UNNAMED, PART_VALIDATION, PART_TEST };

/* By any word of a name such as seg_train or TestSet. */
enum part part_named(const char *name);

#endif
