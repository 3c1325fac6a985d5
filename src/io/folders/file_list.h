/* The files that a folder holds or a table names, in the order in which they become rows. */
#ifndef PSBC_IO_FOLDERS_FILE_LIST_H
#define PSBC_IO_FOLDERS_FILE_LIST_H

#include "data/source/row_source.h"

struct file_entry {
    char *path;               /* to open; or for messages, where it is in memory */
    const psbc_image *pixels; /* the caller's, or NULL for a file */
    char *label;              /* or NULL */
    char **cells;             /* [carried.count], in UTF-8; the first is the file's name */
    size_t line;              /* of the table, or 0 */
    float weight;
    const psbc_recording *samples; /* the caller's, or NULL for a file */
};

struct file_list {
    char *name;       /* of the folder or table, for messages */
    const char *noun; /* what each file holds, such as "image" */
    struct file_entry *entries;
    size_t count;
    struct dictionary carried;     /* "file", and then the columns that option carry names */
    struct phrase label_origin;    /* empty if there are no labels */
    struct dictionary other_parts; /* as in psbc_data */
    bool has_weights;
    bool needs_all; /* a file that cannot be read is an error */
};

/* A kind of file that holds one example. */
struct file_kind {
    const char *noun;
    bool (*has_ending)(const char *name);
    bool (*is_one)(const char *path);
    /* Takes the list. `rows` is the caller's to free, even after a failure. */
    psbc_status (*open)(struct file_list *list, const struct read_request *request,
                        struct row_source **rows);
};

psbc_status file_list_start(struct file_list *list, const char *name, const char *noun);
/* Adds an entry of weight 1 with copies of the texts. `label` may be NULL. */
psbc_status file_list_add(struct file_list *list, const char *path, const char *shown,
                          const char *label);
/* Gives the rows what the list knows of them, and refuses it if it lacks labels that are needed. */
psbc_status file_list_describe(const struct file_list *list, struct row_source *rows);
/* The path of `name` in `folder`, which the caller frees; NULL if memory ran out. */
char *path_within(const char *folder, size_t folder_length, const char *name);
void file_list_clear(struct file_list *list);

#endif
