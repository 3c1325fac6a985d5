#include "io/stream/whole_file.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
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
