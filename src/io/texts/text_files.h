/* Tells files of free text from the others that a folder may hold. */
#ifndef PSBC_IO_TEXTS_TEXT_FILES_H
#define PSBC_IO_TEXTS_TEXT_FILES_H

#include "io/folders/folder_tree.h"

/* By the ending .txt or by its content. Tables and a README are not. */
bool is_text_file(const char *path);
/* Whether most of the tree's files have more digits than letters, as recordings of sensors do. */
bool files_hold_numbers(const struct folder_tree *tree);

#endif
