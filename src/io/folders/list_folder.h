/* Lists the examples under a folder, each with its class's subfolder for a label. */
#ifndef PSBC_IO_FOLDERS_LIST_FOLDER_H
#define PSBC_IO_FOLDERS_LIST_FOLDER_H

#include "io/folders/file_list.h"
#include "io/folders/folder_tree.h"

/* Adds to a list that has been started. What is passed over gets a notice. */
psbc_status list_folder(const struct folder_tree *tree, const struct read_request *request,
                        struct file_list *list);

#endif
