/* A table with a column of files, and perhaps labels. */
#ifndef PSBC_IO_IMAGES_LISTS_LIST_TABLE_H
#define PSBC_IO_IMAGES_LISTS_LIST_TABLE_H

#include "io/folders/file_list.h"

/* Whether a column could hold the names of images without their endings. */
bool may_list_ids(const struct row_source *table);
/* Lists the table's files of that kind if it is a list of them, and otherwise leaves `list` without
 * a name and the table at its first row. */
psbc_status list_table(struct row_source *table, const struct file_kind *kind,
                       struct file_list *list);

#endif
