#include "front_end/recording/spectrum.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LOWEST_RATE = 1000, HIGHEST_RATE = 22050, MOST_BANDS = 40, LONGEST_FRAME = 1 << 16 };

/* Added to every band's power. A sound with no band much above it is silent. */
#define LEAST_POWER 1e-20
#define SILENT_DECIBELS (-190)

struct spectrum_settings spectrum_settings_for(size_t rate) {
    rate = size_clamp(rate, LOWEST_RATE, HIGHEST_RATE);
    /* Resampling and lossy formats dim what lies just below half the rate. */
    const double highest = 0.46 * (double)rate;
    return (struct spectrum_settings){rate,
                                      .frame = (rate + 20) / 40,
                                      .hop = (rate + 50) / 100,
                                      .bands = size_min(MOST_BANDS, rate / 200),
                                      .lowest = 40,
                                      highest,
                                      .range = 60,
                                      .quiet = 40};
}

json_t *spectrum_settings_json(const struct spectrum_settings *settings) {
    return json_pack("{si si si si sf sf sf sf}", "rate", (int)settings->rate, "frame",
                     (int)settings->frame, "hop", (int)settings->hop, "bands", (int)settings->bands,
                     "lowest", settings->lowest, "highest", settings->highest, "range",
                     settings->range, "quiet", settings->quiet);
}

bool spectrum_settings_read(json_t *object, struct spectrum_settings *settings) {
    int rate = 0;
    int frame = 0;
    int hop = 0;
    int bands = 0;
    const bool is_whole =
        json_unpack(object, "{si si si si sF sF sF sF}", "rate", &rate, "frame", &frame, "hop",
                    &hop, "bands", &bands, "lowest", &settings->lowest, "highest",
                    &settings->highest, "range", &settings->range, "quiet", &settings->quiet) == 0;
    settings->rate = (size_t)rate;
    settings->frame = (size_t)frame;
    settings->hop = (size_t)hop;
    settings->bands = (size_t)bands;
    return is_whole && rate >= LOWEST_RATE && frame <= LONGEST_FRAME && hop > 0 && hop < frame &&
           bands > 0 && bands <= frame && settings->lowest >= 0 &&
           settings->lowest + 1 < settings->highest && 2 * settings->highest <= rate &&
           settings->range >= 1 && settings->quiet >= 1;
}

static float loudest_of(const float *decibels, size_t count) {
    float loudest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        loudest = decibels[i] > loudest ? decibels[i] : loudest;
    }
    return loudest;
}

size_t spectrum_level(const struct spectrum_settings *settings, float *decibels, size_t steps,
                      bool trims) {
    const size_t bands = settings->bands;
    const float loudest = loudest_of(decibels, steps * bands);
    if (loudest < SILENT_DECIBELS) {
        memset(decibels, 0, steps * bands * sizeof *decibels);
        return trims ? 0 : steps;
    }
    const float *first = decibels;
    for (; trims && loudest_of(first, bands) < loudest - settings->quiet; steps--) {
        first += bands;
    }
    while (trims && loudest_of(first + (steps - 1) * bands, bands) < loudest - settings->quiet) {
        steps--;
    }
    for (size_t i = 0; i < steps * bands; i++) {
        const float level = 1 + (first[i] - loudest) / (float)settings->range;
        decibels[i] = level > 0 ? level : 0;
    }
    return steps;
}

#ifdef PSBC_SOUND
#include <kiss_fftr.h>

struct spectrum {
    struct spectrum_settings settings;
    size_t size; /* of the transform: the frame's, rounded up to a power of 2 */
    kiss_fftr_cfg transform;
    float *taper;             /* [frame] */
    float *padded;            /* [size] */
    kiss_fft_cpx *amplitudes; /* [size / 2 + 1] */
    /* Each frequency's place among the bands' middles, which are at 1 to `bands`. It is shared
     * between the two beside it. */
    double *places;
    double *powers; /* [bands + 3] */
    void *memory;
};

static void take_arrays(struct spectrum *self, struct arena *arena) {
    self->taper = TAKE(arena, float, self->settings.frame);
    self->padded = TAKE(arena, float, self->size);
    self->amplitudes = TAKE(arena, kiss_fft_cpx, self->size / 2 + 1);
    self->places = TAKE(arena, double, self->size / 2 + 1);
    self->powers = TAKE(arena, double, self->settings.bands + 3);
}

/* But for a factor. */
static double mels_of(double hertz) {
    return log1p(hertz / 700);
}

psbc_status spectrum_new(const struct spectrum_settings *settings, struct spectrum **spectrum) {
    struct spectrum *self = *spectrum = NEW(struct spectrum, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    self->settings = *settings;
    for (self->size = 2; self->size < settings->frame;) {
        self->size *= 2;
    }
    TRY_TAKE(self->memory, take_arrays, self);
    for (size_t i = 0; i < settings->frame; i++) {
        self->taper[i] = (float)pow(sin(M_PI * ((double)i + 0.5) / (double)settings->frame), 2);
    }
    const double ends = (double)settings->bands + 1;
    const double lowest = mels_of(settings->lowest);
    for (size_t k = 0; k <= self->size / 2; k++) {
        const double mels = mels_of((double)(k * settings->rate) / (double)self->size);
        const double part = (mels - lowest) / (mels_of(settings->highest) - lowest);
        self->places[k] = ends * fmin(fmax(part, 0), 1);
    }
    self->transform = kiss_fftr_alloc((int)self->size, 0, NULL, NULL);
    return self->transform ? PSBC_OK : OUT_OF_MEMORY();
}

void spectrum_measure(struct spectrum *spectrum, const float *samples, float *decibels) {
    const size_t frame = spectrum->settings.frame;
    const size_t bands = spectrum->settings.bands;
    double sum = 0;
    for (size_t i = 0; i < frame; i++) {
        sum += samples[i];
    }
    const float mean = (float)(sum / (double)frame);
    for (size_t i = 0; i < frame; i++) {
        spectrum->padded[i] = spectrum->taper[i] * (samples[i] - mean);
    }
    kiss_fftr(spectrum->transform, spectrum->padded, spectrum->amplitudes);
    double *powers = memset(spectrum->powers, 0, (bands + 3) * sizeof *powers);
    for (size_t k = 0; k <= spectrum->size / 2; k++) {
        const kiss_fft_cpx amplitude = spectrum->amplitudes[k];
        const double power = (double)amplitude.r * amplitude.r + (double)amplitude.i * amplitude.i;
        const size_t below = (size_t)spectrum->places[k];
        const double part = spectrum->places[k] - (double)below;
        powers[below] += (1 - part) * power;
        powers[below + 1] += part * power;
    }
    for (size_t band = 0; band < bands; band++) {
        decibels[band] = (float)(10 * log10(powers[band + 1] + LEAST_POWER));
    }
}

void spectrum_free(struct spectrum *spectrum) {
    if (spectrum) {
        kiss_fftr_free(spectrum->transform);
        free(spectrum->memory);
    }
    free(spectrum);
}
#endif
