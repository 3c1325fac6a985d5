#include "io/recordings/sound_recordings.h"

#ifdef PSBC_SOUND
#include "base/memory.h"
#include "base/order.h"
#include "io/recordings/recording_rows.h"
#include "io/recordings/sound_stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SURVEYED_FILES = 256, FRAMES_BETWEEN_REPORTS = 1 << 14 };

struct sound_recordings {
    struct recordings source;
    struct spectrum *spectrum;
    struct sound_stream *stream;
    float *samples, *decibels; /* [frame], and [bands] in the same allocation */
    size_t frames;             /* of the open sound, so far */
    size_t past_end;           /* zeros that have followed it */
};

/* A sound lies between zeros, so it has the same first frames with silence before it as without. */
static psbc_status open_recording(struct recordings *source, size_t index) {
    struct sound_recordings *self = (struct sound_recordings *)source;
    sound_stream_free(self->stream);
    memset(self->samples, 0, source->settings.sound.frame * sizeof *self->samples);
    self->frames = self->past_end = 0;
    return sound_stream_open(&source->list.entries[index], source->settings.sound.rate,
                             &self->stream);
}

static psbc_status next_step(struct recordings *source, struct step *step) {
    struct sound_recordings *self = (struct sound_recordings *)source;
    const size_t hop = source->settings.sound.hop;
    const size_t kept = source->settings.sound.frame - hop;
    size_t count = 0;
    memmove(self->samples, self->samples + hop, kept * sizeof *self->samples);
    TRY(sound_stream_read(self->stream, self->samples + kept, hop, &count));
    memset(self->samples + kept + count, 0, (hop - count) * sizeof *self->samples);
    self->past_end += hop - count;
    *step = (struct step){self->past_end < kept + hop ? STEP_FOUND : STEP_ENDED,
                          .values = self->decibels};
    spectrum_measure(self->spectrum, self->samples, self->decibels);
    return ++self->frames % FRAMES_BETWEEN_REPORTS == 0 && !source->request->streaming
               ? options_progress(source->request->options, "reading", -1)
               : PSBC_OK;
}

static struct phrase stamp_of(const struct recordings *source) {
    const struct sound_recordings *self = (const struct sound_recordings *)source;
    return phrase("%.2f", (double)(self->frames - 1) * source->settings.step);
}

static void release(struct recordings *source) {
    struct sound_recordings *self = (struct sound_recordings *)source;
    spectrum_free(self->spectrum);
    sound_stream_free(self->stream);
    free(self->samples);
}

/* A band that some files lack would tell those apart, so the rate is one of the lowest. */
static psbc_status fit_spectrum(struct recordings *source) {
    const size_t surveyed = size_min(source->count, SURVEYED_FILES);
    float rates[SURVEYED_FILES] = {0};
    size_t count = 0;
    double seconds = 0;
    for (size_t i = 0; i < surveyed; i++) {
        struct sound_stream *stream = NULL;
        const psbc_status status =
            sound_stream_open(&source->list.entries[i * source->count / surveyed], 0, &stream);
        if (status == PSBC_OK) {
            rates[count++] = (float)sound_stream_own_rate(stream);
            seconds += sound_stream_seconds(stream) * (double)source->count / (double)surveyed;
        }
        sound_stream_free(stream);
        TRY(status == PSBC_NO_MEMORY ? status : PSBC_OK);
    }
    struct recording_settings *settings = &source->settings;
    settings->sound =
        spectrum_settings_for((size_t)value_at_rank(rates, size_max(count, 1), count / 20));
    settings->step = (double)settings->sound.hop / (double)settings->sound.rate;
    settings->is_in_seconds = true;
    source->channels = settings->sound.bands;
    source->total_steps = (size_t)fmin(seconds / settings->step, MAX_FEATURES);
    return PSBC_OK;
}

static psbc_status start(struct sound_recordings *self, struct file_list *list) {
    struct recordings *source = &self->source;
    const struct spectrum_settings *sound = &source->settings.sound;
    TRY(recordings_start(source, list));
    TRY(source->request->model ? PSBC_OK : fit_spectrum(source));
    if (sound->rate == 0) {
        return FAIL(PSBC_BAD_DATA, "%s is sound, and the model was not trained on that",
                    source->list.name);
    }
    source->format = phrase("sound at %zu Hz", sound->rate);
    self->samples = NEW(float, sound->frame + sound->bands);
    TRY(self->samples ? PSBC_OK : OUT_OF_MEMORY());
    self->decibels = self->samples + sound->frame;
    return spectrum_new(sound, &self->spectrum);
}

psbc_status sound_files_open(struct file_list *list, const struct read_request *request,
                             struct row_source **rows) {
    static const struct recordings_methods methods = {open_recording, next_step, stamp_of, NULL,
                                                      release};
    struct sound_recordings *self = NEW(struct sound_recordings, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    self->source = (struct recordings){&methods, .request = request};
    return recording_rows_open(&self->source, start(self, list), rows);
}
#else
psbc_status sound_files_open(struct file_list *list, const struct read_request *request,
                             struct row_source **rows) {
    (void)request;
    (void)rows;
    return FAIL(PSBC_BAD_DATA,
                "%s is sound, and this psbc was built without libsndfile, libsoxr and KISS FFT",
                list->name);
}
#endif
