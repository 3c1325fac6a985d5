#include "io/stream/source.h"

#include "base/memory.h"
#include "base/platform/platform.h"
#include "io/stream/gunzip.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PACKED_BYTES = 1 << 16, MAX_STEP = 1 << 30, MAX_DEFLATE_RATIO = 1032, WAIT_MS = 200 };

struct source {
    const struct read_request *request;
    char *name;
    int descriptor;
    bool regular, keeping, exhausted;
    uint64_t origin, size; /* of a regular file, which standard input may be part-way through */
    uint64_t offset;       /* bytes taken from the file or pipe */
    uint8_t *kept;         /* a pipe's bytes so far */
    size_t kept_size, kept_capacity;

    struct gunzip *gunzip; /* NULL unless gzipped */
    uint8_t *packed;       /* [PACKED_BYTES] */
    struct span input;     /* the unread part of `packed` */
    bool between_members;
    uint64_t unpacked;

    uint8_t head[SOURCE_HEAD]; /* the first bytes of the content */
    size_t head_size, head_used;
};

static psbc_status system_failure(const struct source *source) {
    return FAIL(errno == ENOMEM ? PSBC_NO_MEMORY : PSBC_IO_ERROR, "cannot read %s: %s",
                source->name, strerror(errno));
}

static psbc_status keep(struct source *source, const uint8_t *bytes, size_t size) {
    const size_t needed = source->kept_size + size;
    if (needed > source->kept_capacity) {
        uint8_t *kept = needed > source->request->memory ? NULL : realloc(source->kept, 2 * needed);
        if (!kept) {
            return FAIL(PSBC_NO_MEMORY, "%s does not fit in memory; a file would need less",
                        source->name);
        }
        source->kept = kept;
        source->kept_capacity = 2 * needed;
    }
    memcpy(source->kept + source->kept_size, bytes, size);
    source->kept_size = needed;
    return PSBC_OK;
}

/* A silent pipe must not keep the caller from cancelling. */
static psbc_status read_pipe(struct source *source, uint8_t *bytes, size_t size, size_t *count) {
    for (;;) {
        struct pollfd wait = {.fd = source->descriptor, .events = POLLIN};
        const int ready = poll(&wait, 1, WAIT_MS);
        const ssize_t result = ready > 0 ? read(source->descriptor, bytes, size) : -1;
        if (result >= 0) {
            *count = (size_t)result;
            source->exhausted = result == 0;
            return source->keeping && result > 0 ? keep(source, bytes, *count) : PSBC_OK;
        }
        if (ready != 0 && errno != EINTR && errno != EAGAIN) {
            return system_failure(source);
        }
        TRY(options_progress(source->request->options, "reading", -1));
    }
}

static psbc_status read_some(struct source *source, uint8_t *bytes, size_t size, size_t *count) {
    *count = 0;
    size = size_min(size, LARGEST_TRANSFER);
    if (source->regular) {
        const off_t place = (off_t)(source->origin + source->offset);
        ssize_t result = 0;
        do {
            result = pread(source->descriptor, bytes, size, place);
        } while (result < 0 && errno == EINTR);
        if (result < 0) {
            return system_failure(source);
        }
        *count = (size_t)result;
    } else if (source->offset < source->kept_size) {
        *count = size_min(size, source->kept_size - source->offset);
        memcpy(bytes, source->kept + source->offset, *count);
    } else if (!source->exhausted) {
        TRY(read_pipe(source, bytes, size, count));
    }
    source->offset += *count;
    return PSBC_OK;
}

static psbc_status refill_packed(struct source *source) {
    if (source->input.size > 0) {
        return PSBC_OK;
    }
    source->input.at = source->packed;
    return read_some(source, source->packed, PACKED_BYTES, &source->input.size);
}

/* Passes the zeros that may pad a member, and starts the next one if there is one. */
static psbc_status find_member(struct source *source) {
    for (;; source->input.at++, source->input.size--) {
        TRY(refill_packed(source));
        if (source->input.size == 0) {
            return PSBC_OK;
        }
        if (*source->input.at != 0) {
            gunzip_reset(source->gunzip);
            source->between_members = false;
            return PSBC_OK;
        }
    }
}

static psbc_status unpack_some(struct source *source, uint8_t *bytes, size_t size, size_t *count) {
    for (*count = 0; *count == 0;) {
        TRY(source->between_members ? find_member(source) : refill_packed(source));
        if (source->between_members) {
            return PSBC_OK;
        }
        const bool starved = source->input.size == 0;
        struct span output = {bytes, size};
        const enum gunzip_result result = gunzip_run(source->gunzip, &source->input, &output);
        *count = size - output.size;
        if (result == GUNZIP_NO_MEMORY) {
            return OUT_OF_MEMORY();
        }
        if (result == GUNZIP_CORRUPT || (result == GUNZIP_MORE && starved && *count == 0)) {
            return FAIL(PSBC_BAD_DATA, "%s: the gzip data is %s", source->name,
                        result == GUNZIP_CORRUPT ? "corrupt" : "truncated");
        }
        source->between_members = result == GUNZIP_END;
    }
    source->unpacked += *count;
    if (source->unpacked > MAX_UNPACKED_BYTES && !source->request->streaming) {
        return FAIL(PSBC_BAD_DATA, "%s unpacks to more than the limit of %d GiB", source->name,
                    (int)(MAX_UNPACKED_BYTES >> 30));
    }
    return PSBC_OK;
}

bool source_is_dry(const struct source *source) {
    struct pollfd wait = {.fd = source->descriptor, .events = POLLIN};
    return !source->regular && !source->exhausted && !source->gunzip &&
           source->head_used == source->head_size && poll(&wait, 1, 0) == 0;
}

static psbc_status read_up_to(struct source *source, uint8_t *bytes, size_t size, bool waits,
                              size_t *count, bool *ended) {
    *count = size_min(size, source->head_size - source->head_used);
    memcpy(bytes, source->head + source->head_used, *count);
    source->head_used += *count;
    *ended = false;
    while (*count < size && !*ended && (waits || *count == 0 || !source_is_dry(source))) {
        const size_t wanted = size_min(size - *count, MAX_STEP);
        size_t step = 0;
        TRY((source->gunzip ? unpack_some : read_some)(source, bytes + *count, wanted, &step));
        *count += step;
        *ended = step == 0;
    }
    return PSBC_OK;
}

psbc_status source_read(struct source *source, void *bytes, size_t size, size_t *count) {
    return read_up_to(source, bytes, size, true, count, &(bool){false});
}

psbc_status source_read_ready(struct source *source, void *bytes, size_t size, size_t *count,
                              bool *ended) {
    return read_up_to(source, bytes, size, !source->request->is_live, count, ended);
}

psbc_status source_read_exactly(struct source *source, void *bytes, size_t size, const char *what) {
    size_t count = 0;
    TRY(source_read(source, bytes, size, &count));
    return count == size
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "%s is truncated: it ends within %s", source->name, what);
}

static psbc_status read_head(struct source *source) {
    uint8_t head[SOURCE_HEAD] = {0};
    size_t size = 0;
    source->head_size = source->head_used = 0;
    TRY(source_read(source, head, sizeof head, &size));
    memcpy(source->head, head, sizeof head);
    source->head_size = size;
    return PSBC_OK;
}

static psbc_status start_unpacking(struct source *source) {
    source->gunzip = gunzip_new();
    source->packed = malloc(PACKED_BYTES);
    if (!source->gunzip || !source->packed) {
        return OUT_OF_MEMORY();
    }
    memcpy(source->packed, source->head, source->head_size);
    source->input = (struct span){source->packed, source->head_size};
    return read_head(source);
}

static psbc_status attach(struct source *source, const char *path) {
    const bool standard = strcmp(path, "-") == 0;
    source->name = strdup(standard ? "standard input" : path);
    if (!source->name) {
        return OUT_OF_MEMORY();
    }
    source->descriptor =
        standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat facts;
    if (source->descriptor < 0 || fstat(source->descriptor, &facts) != 0) {
        return system_failure(source);
    }
    const off_t origin = lseek(source->descriptor, 0, SEEK_CUR);
    source->regular = S_ISREG(facts.st_mode) && origin >= 0 && origin < facts.st_size;
    source->origin = source->regular ? (uint64_t)origin : 0;
    source->size = (uint64_t)facts.st_size - source->origin;
    source->keeping = !source->request->model;
    TRY(read_head(source));
    if (source_starts_with(source, "\x1f\x8b", 2)) {
        TRY(start_unpacking(source));
    }
    return source->head_size ? PSBC_OK : FAIL(PSBC_BAD_DATA, "%s is empty", source->name);
}

psbc_status source_open(const char *path, const struct read_request *request,
                        struct source **source) {
    *source = NEW(struct source, 1);
    if (!*source) {
        return OUT_OF_MEMORY();
    }
    (*source)->request = request;
    (*source)->descriptor = -1;
    const psbc_status status = attach(*source, path);
    if (status != PSBC_OK) {
        source_free(*source);
        *source = NULL;
    }
    return status;
}

const char *source_name(const struct source *source) {
    return source->name;
}

bool source_starts_with(const struct source *source, const char *bytes, size_t size) {
    return size <= source->head_size && memcmp(source->head, bytes, size) == 0;
}

psbc_status source_rewind(struct source *source) {
    source->offset = source->unpacked = 0;
    source->input.size = 0;
    source->between_members = true;
    return read_head(source);
}

void source_stop_keeping(struct source *source) {
    source->keeping = false;
}

bool source_can_seek(const struct source *source) {
    return source->regular && !source->gunzip;
}

void source_seek(struct source *source, uint64_t offset) {
    source->head_used = source->head_size;
    source->offset = offset;
}

struct mapping *source_map(const struct source *source) {
    return source_can_seek(source) && source->origin == 0
               ? mapping_new(source->descriptor, source->name)
               : NULL;
}

uint64_t source_size_bound(const struct source *source) {
    return source->regular ? source->size * (source->gunzip ? MAX_DEFLATE_RATIO : 1) : UINT64_MAX;
}

double source_done(const struct source *source) {
    return source->regular ? (double)size_min(source->offset, source->size) / (double)source->size
                           : -1;
}

void source_free(struct source *source) {
    if (!source) {
        return;
    }
    if (source->descriptor >= 0) {
        (void)close(source->descriptor);
    }
    gunzip_free(source->gunzip);
    free(source->packed);
    free(source->kept);
    free(source->name);
    free(source);
}
