/* The log-mel spectrum of sound: the power of short frames, in bands that are evenly spaced on the
 * mel scale of pitch (Stevens, Volkmann and Newman, 1937). docs/recordings.md has the equations. */
#ifndef PSBC_FRONT_END_RECORDING_SPECTRUM_H
#define PSBC_FRONT_END_RECORDING_SPECTRUM_H

#include "base/error.h"

#include <jansson.h>
#include <stdbool.h>

struct spectrum_settings {
    size_t rate;       /* samples a second */
    size_t frame, hop; /* samples in a frame, and from one to the next */
    size_t bands;
    double lowest, highest; /* Hz */
    /* In decibels below the loudest band of any frame: where the values reach 0, and what the ends
     * of a sound are trimmed to. */
    double range, quiet;
};

/* For training sounds at this rate. */
struct spectrum_settings spectrum_settings_for(size_t rate);
json_t *spectrum_settings_json(const struct spectrum_settings *settings);
/* False if they are not valid. */
bool spectrum_settings_read(json_t *object, struct spectrum_settings *settings);

/* Turns decibels[steps][bands] into values from 0 to 1 that do not depend on the loudness. If it
 * `trims`, they lose their quiet ends. Returns how many steps are left, which is 0 for silence. */
size_t spectrum_level(const struct spectrum_settings *settings, float *decibels, size_t steps,
                      bool trims);

/* A build without the libraries for sound lacks these three. */
struct spectrum;
psbc_status spectrum_new(const struct spectrum_settings *settings, struct spectrum **spectrum);
/* From samples[frame] to decibels[bands]. */
void spectrum_measure(struct spectrum *spectrum, const float *samples, float *decibels);
void spectrum_free(struct spectrum *spectrum);

#endif
