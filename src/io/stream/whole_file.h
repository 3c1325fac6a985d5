/* Files that are read in one piece. */
#ifndef PSBC_IO_STREAM_WHOLE_FILE_H
#define PSBC_IO_STREAM_WHOLE_FILE_H

#include "base/mapping.h"

#include <stdbool.h>

/* A path that is too long comes out empty, and so leads nowhere. */
struct path {
    char text[4096];
};

struct path path_of(const char *format, ...) PRINTF_LIKE(1);

/* False if either leads nowhere. */
bool lead_to_one_file(const char *first, const char *second);

/* A file's content, which is mapped or else a copy. Starts as all zero. */
struct file_bytes {
    const void *bytes;
    size_t size;
    struct mapping *mapping;
    void *copy;
};

/* For a regular file that is not empty. A message gives only the cause. */
psbc_status file_bytes_map(const char *path, struct file_bytes *file);
void file_bytes_clear(struct file_bytes *file);

/* Reads up to `size` bytes from the start, and returns their number: 0 if the file cannot be read,
 * and SIZE_MAX if it is no regular file. */
size_t file_head(const char *path, void *head, size_t size);

typedef psbc_status (*model_parser)(const void *bytes, size_t size, psbc_model **model);

/* Puts the path before the parser's message. */
psbc_status load_whole_file(const char *path, model_parser parse, psbc_model **model);

#endif
