#include "io/stream/whole_file.h"

#include "base/error.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_MODEL_BYTES ((size_t)1 << 32)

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
        const ssize_t count = read(file, *bytes + *size, capacity - *size);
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

/* Closes the file. Returns 0, or the errno of the first failure. */
static int write_all(int file, const char *bytes, size_t size, bool to_disk) {
    int cause = 0;
    while (size > 0 && cause == 0) {
        const ssize_t count = write(file, bytes, size);
        cause = count < 0 ? errno : 0;
        bytes += count > 0 ? count : 0;
        size -= count > 0 ? (size_t)count : 0;
    }
    if (cause == 0 && to_disk && fsync(file) != 0) {
        cause = errno;
    }
    return close(file) != 0 && cause == 0 ? errno : cause;
}

/* Writes beside the file and renames, keeping the permissions of the one that it replaces. */
static int replace(const char *path, const struct stat *earlier, const void *bytes, size_t size) {
    static atomic_uint serial;
    const char *slash = strrchr(path, '/');
    char temporary[PATH_MAX + 64];
    int file = -1;
    do {
        (void)snprintf(temporary, sizeof temporary, "%.*s.psbc-%ld-%u.tmp",
                       slash ? (int)(slash - path + 1) : 0, path, (long)getpid(), serial++);
        file = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file < 0 && errno == EEXIST);
    if (file < 0) {
        return errno;
    }
    if (earlier) {
        (void)fchmod(file, earlier->st_mode & 0777);
    }
    int cause = write_all(file, bytes, size, true);
    if (cause == 0 && rename(temporary, path) != 0) {
        cause = errno;
    }
    if (cause != 0) {
        (void)unlink(temporary);
    }
    return cause;
}

psbc_status replace_file(const char *path, const void *bytes, size_t size) {
    struct stat earlier;
    const bool exists = stat(path, &earlier) == 0;
    int cause = 0;
    if (exists && !S_ISREG(earlier.st_mode)) {
        /* A device or a pipe is written to, not replaced. */
        const int file = open(path, O_WRONLY | O_CLOEXEC);
        cause = file < 0 ? errno : write_all(file, bytes, size, false);
    } else {
        char target[PATH_MAX]; /* a link keeps pointing at its file */
        cause = replace(exists && realpath(path, target) ? target : path, exists ? &earlier : NULL,
                        bytes, size);
    }
    return cause ? FAIL(PSBC_IO_ERROR, "cannot write %s: %s", path, strerror(cause)) : PSBC_OK;
}
