#include "io/recordings/sound_stream.h"

#ifdef PSBC_SOUND
#include "base/memory.h"

#include <errno.h>
#include <math.h>
#include <sndfile.h>
#include <soxr.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { BLOCK_VALUES = 1 << 14, SLOWEST_RATE = 50, FASTEST_RATE = 10000000 };

/* A spectrum of larger samples could overflow. */
#define LOUDEST 1e12F

struct sound_stream {
    SNDFILE *file;               /* or else */
    const psbc_recording *given; /* with so many steps `taken` */
    size_t taken, steps, channels;
    double rate;
    soxr_t resampler; /* NULL if the rate stays */
    float block[BLOCK_VALUES];
    size_t used, filled; /* mixed samples in the block */
    bool has_ended;
};

static psbc_status open_file(struct sound_stream *self, const char *path) {
    struct stat about;
    if (stat(path, &about) != 0) {
        return FAIL(PSBC_IO_ERROR, "%s", strerror(errno));
    }
    if (!S_ISREG(about.st_mode) || about.st_size == 0) {
        return FAIL(PSBC_BAD_DATA, "it is %s",
                    S_ISREG(about.st_mode) ? "empty" : "no regular file");
    }
    SF_INFO facts = {0};
    self->file = sf_open(path, SFM_READ, &facts);
    if (!self->file) {
        return FAIL(PSBC_BAD_DATA,
                    "it is no WAV, FLAC, Ogg, MP3 or AIFF sound that can be read (%s)",
                    sf_strerror(NULL));
    }
    self->rate = facts.samplerate;
    self->channels = (size_t)facts.channels;
    self->steps = facts.frames == SF_COUNT_MAX ? 0 : (size_t)facts.frames;
    return PSBC_OK;
}

psbc_status sound_stream_open(const struct file_entry *entry, size_t rate,
                              struct sound_stream **stream) {
    struct sound_stream *self = *stream = NEW(struct sound_stream, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    self->given = entry->samples;
    if (self->given) {
        self->rate = self->given->rate;
        self->channels = self->given->channels;
        self->steps = self->given->steps;
    }
    TRY(self->given ? PSBC_OK : open_file(self, entry->path));
    if (!(self->rate >= SLOWEST_RATE && self->rate <= FASTEST_RATE) || self->channels == 0 ||
        self->channels > BLOCK_VALUES) {
        return FAIL(PSBC_BAD_DATA, "it has %s at %g samples a second, as no sound has",
                    phrase_count(self->channels, "channel").text, self->rate);
    }
    if (rate > 0 && (double)rate != self->rate) {
        self->resampler = soxr_create(self->rate, (double)rate, 1, NULL, NULL, NULL, NULL);
        TRY(self->resampler ? PSBC_OK : OUT_OF_MEMORY());
    }
    return PSBC_OK;
}

double sound_stream_own_rate(const struct sound_stream *stream) {
    return stream->rate;
}

double sound_stream_seconds(const struct sound_stream *stream) {
    return (double)stream->steps / stream->rate;
}

static psbc_status read_block(struct sound_stream *self) {
    const size_t most = BLOCK_VALUES / self->channels;
    const float *values =
        self->given ? self->given->values + self->taken * self->channels : self->block;
    self->filled = self->given ? size_min(most, self->steps - self->taken)
                               : (size_t)sf_readf_float(self->file, self->block, (sf_count_t)most);
    if (self->file && sf_error(self->file) != SF_ERR_NO_ERROR) {
        return FAIL(PSBC_BAD_DATA, "it is damaged (%s)", sf_strerror(self->file));
    }
    for (size_t i = 0; i < self->filled; i++) {
        float sum = 0;
        for (size_t c = 0; c < self->channels; c++) {
            sum += values[i * self->channels + c];
        }
        self->block[i] = sum / (float)self->channels;
        if (!(fabsf(sum) < LOUDEST)) {
            return FAIL(PSBC_BAD_DATA, "sample %zu is not a number, or is too large",
                        self->taken + i + 1);
        }
    }
    self->used = 0;
    self->taken += self->filled;
    self->has_ended = self->filled == 0;
    return self->taken > 0 ? PSBC_OK : FAIL(PSBC_BAD_DATA, "it has no samples");
}

psbc_status sound_stream_read(struct sound_stream *stream, float *samples, size_t size,
                              size_t *count) {
    for (*count = 0; *count < size;) {
        TRY(stream->used == stream->filled && !stream->has_ended ? read_block(stream) : PSBC_OK);
        const float *held = stream->block + stream->used;
        size_t used = size_min(stream->filled - stream->used, size - *count);
        size_t made = used;
        if (!stream->resampler) {
            memcpy(samples + *count, held, made * sizeof *held);
        } else if (soxr_process(stream->resampler, stream->has_ended ? NULL : held,
                                stream->filled - stream->used, &used, samples + *count,
                                size - *count, &made)) {
            return OUT_OF_MEMORY();
        }
        stream->used += used;
        *count += made;
        if (made == 0 && stream->has_ended) {
            break;
        }
    }
    return PSBC_OK;
}

void sound_stream_free(struct sound_stream *stream) {
    if (stream && stream->file) {
        (void)sf_close(stream->file);
    }
    if (stream && stream->resampler) {
        soxr_delete(stream->resampler);
    }
    free(stream);
}
#endif
