/* The image files that a folder holds or a table names, in the order in which they become rows. */
#ifndef PSBC_IO_IMAGES_IMAGE_LIST_H
#define PSBC_IO_IMAGES_IMAGE_LIST_H

#include "data/ingest/row_source.h"

struct image_entry {
    char *path;               /* to open; or for messages, where there are pixels */
    const psbc_image *pixels; /* the caller's, or NULL for a file */
    char *label;              /* or NULL */
    char **cells;             /* [carried.count], in UTF-8; the first is the file's name */
    size_t line;              /* of the table, or 0 */
    float weight;
};

struct image_list {
    char *name; /* of the folder or table, for messages */
    struct image_entry *entries;
    size_t count;
    struct dictionary carried;     /* "file", and then the columns that option carry names */
    struct phrase label_origin;    /* empty if there are no labels */
    struct dictionary other_parts; /* as in psbc_data */
    bool has_weights;
    bool needs_all; /* an image that cannot be read is an error */
};

psbc_status image_list_start(struct image_list *list, const char *name);
/* Adds an entry of weight 1 with copies of the texts. `label` may be NULL. */
psbc_status image_list_add(struct image_list *list, const char *path, const char *shown,
                           const char *label);
/* The path of `name` in `folder`, which the caller frees; NULL if memory ran out. */
char *path_within(const char *folder, size_t folder_length, const char *name);
void image_list_clear(struct image_list *list);

/* Lists the table's images if it is a list of them, and otherwise leaves `list` without a name and
 * the table at its first row. */
psbc_status list_table(struct row_source *table, struct image_list *list);

#endif
