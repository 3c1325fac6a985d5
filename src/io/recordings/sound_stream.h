/* A sound as a stream of samples in one channel, at the rate that is asked for. libsndfile decodes
 * files, and libsoxr resamples. */
#ifndef PSBC_IO_RECORDINGS_SOUND_STREAM_H
#define PSBC_IO_RECORDINGS_SOUND_STREAM_H

#include "io/folders/file_list.h"

struct sound_stream;

/* With a `rate` of 0 it keeps its own. The stream is the caller's to free, even after a failure.
 * Messages give only the cause. */
psbc_status sound_stream_open(const struct file_entry *entry, size_t rate,
                              struct sound_stream **stream);
/* These two are as its header has them. */
double sound_stream_own_rate(const struct sound_stream *stream);
double sound_stream_seconds(const struct sound_stream *stream);
/* Reads fewer than `size` samples only at the end. */
psbc_status sound_stream_read(struct sound_stream *stream, float *samples, size_t size,
                              size_t *count);
void sound_stream_free(struct sound_stream *stream);

#endif
