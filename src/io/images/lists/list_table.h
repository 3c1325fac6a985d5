/* A table with a column of image files, and perhaps labels. */
#ifndef PSBC_IO_IMAGES_LISTS_LIST_TABLE_H
#define PSBC_IO_IMAGES_LISTS_LIST_TABLE_H

#include "io/images/image_list.h"

/* Whether a column could hold the names of images without their endings. */
bool may_list_ids(const struct row_source *table);

#endif
