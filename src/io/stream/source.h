/* The bytes of a file, a pipe or standard input, unpacked if they are gzipped. */
#ifndef PSBC_IO_STREAM_SOURCE_H
#define PSBC_IO_STREAM_SOURCE_H

#include "base/mapping.h"
#include "data/source/request.h"

enum { SOURCE_HEAD = 8 };

/* What one gzipped file may unpack to, unless it is streamed. */
#define MAX_UNPACKED_BYTES (UINT64_C(1) << 38)

struct source;

/* Where the request has no model, a pipe's bytes are kept, so that it can be rewound. */
psbc_status source_open(const char *path, const struct read_request *request,
                        struct source **source);
/* The path, or "standard input". */
const char *source_name(const struct source *source);
/* Whether the content starts with these bytes, which are at most SOURCE_HEAD. */
bool source_starts_with(const struct source *source, const char *bytes, size_t size);
/* Reads fewer than `size` bytes only at the end. */
psbc_status source_read(struct source *source, void *bytes, size_t size, size_t *count);
/* Whether a read would have to wait for a pipe. */
bool source_is_dry(const struct source *source);
/* As source_read(), but for a live request it also stops short once the pipe is dry. */
psbc_status source_read_ready(struct source *source, void *bytes, size_t size, size_t *count,
                              bool *ended);
/* Fails if there are fewer. `what` says what they were to be. */
psbc_status source_read_exactly(struct source *source, void *bytes, size_t size, const char *what);
psbc_status source_rewind(struct source *source);
/* Promises that there will be no rewinding. */
void source_stop_keeping(struct source *source);
/* Whether source_seek() works, as it does in a regular file that is not gzipped. */
bool source_can_seek(const struct source *source);
void source_seek(struct source *source, uint64_t offset);
/* All the content; NULL unless it is a whole regular file, not gzipped, that can be mapped. */
struct mapping *source_map(const struct source *source);
/* The most bytes that the content can have. */
uint64_t source_size_bound(const struct source *source);
/* From 0 to 1, or negative if unknown. */
double source_done(const struct source *source);
void source_free(struct source *source);

#endif
