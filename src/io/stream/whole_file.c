#include "io/stream/whole_file.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_MODEL_BYTES ((size_t)1 << 32)

struct path path_of(const char *format, ...) {
    struct path path;
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)vsnprintf(path.text, sizeof path.text, format, arguments) >= sizeof path.text) {
        *path.text = '\0';
    }
    va_end(arguments);
    return path;
}

bool lead_to_one_file(const char *first, const char *second) {
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

psbc_status file_bytes_map(const char *path, struct file_bytes *file) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return FAIL(PSBC_IO_ERROR, "%s", strerror(errno));
    }
    struct mapping *mapping = mapping_new(descriptor, path);
    (void)close(descriptor);
    if (!mapping) {
        return FAIL(PSBC_IO_ERROR, "it is empty, or cannot be mapped into memory");
    }
    *file = (struct file_bytes){mapping->bytes, (size_t)mapping->facts.st_size, mapping, NULL};
    return PSBC_OK;
}

void file_bytes_clear(struct file_bytes *file) {
    mapping_free(file->mapping);
    free(file->copy);
    *file = (struct file_bytes){0};
}

static psbc_status read_all(int file, char **bytes, size_t *size) {
    for (size_t capacity = 0;;) {
        if (*size == capacity) {
            capacity = size_max(2 * capacity, 1 << 16);
            if (capacity > MAX_MODEL_BYTES) {
                return FAIL(PSBC_BAD_DATA, "at 4 GiB or more, this is not a psbc model");
            }
            char *grown = realloc(*bytes, capacity);
            if (!grown) {
                return OUT_OF_MEMORY();
            }
            *bytes = grown;
        }
        const ssize_t count =
            read(file, *bytes + *size, size_min(capacity - *size, LARGEST_TRANSFER));
        if (count <= 0) {
            return count == 0 ? PSBC_OK : FAIL(PSBC_IO_ERROR, "%s", strerror(errno));
        }
        *size += (size_t)count;
    }
}

psbc_status load_whole_file(const char *path, model_parser parse, psbc_model **model) {
    *model = NULL;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return FAIL(PSBC_IO_ERROR, "%s: %s", path, strerror(errno));
    }
    char *bytes = NULL;
    size_t size = 0;
    psbc_status status = read_all(file, &bytes, &size);
    (void)close(file);
    status = status ? status : parse(bytes, size, model);
    free(bytes);
    return status ? FAIL(status, "%s: %s", path, psbc_last_error()) : PSBC_OK;
}

size_t file_head(const char *path, void *head, size_t size) {
    struct stat about;
    /* Looking into a pipe or a device would use it up, or wait for ever. */
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return SIZE_MAX;
    }
    FILE *file = size > 0 ? fopen(path, "rbe") : NULL;
    const size_t count = file ? fread(head, 1, size, file) : 0;
    if (file) {
        (void)fclose(file);
    }
    return count;
}
