/* Option group, which is a column or a pattern on the names of files or recordings. */
#ifndef PSBC_IO_NAMED_GROUPS_H
#define PSBC_IO_NAMED_GROUPS_H

#include "data/data.h"
#include "data/source/row_source.h"

/* Gives the data, which was read from those rows, the groups that the option asks for. */
psbc_status group_by_names(const struct row_source *rows, psbc_data *data);

#endif
