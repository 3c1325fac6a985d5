/* The front end of recordings: which columns of a table are channels, the rate that they are
 * brought to, and the windows that they are cut into; or else the spectrum that sound becomes. */
#ifndef PSBC_FRONT_END_RECORDING_RECORDING_H
#define PSBC_FRONT_END_RECORDING_RECORDING_H

#include "data/source/request.h"
#include "front_end/recording/spectrum.h"

/* All zero is a start. */
struct recording_settings {
    struct dictionary channels;       /* their columns' names, such as "column 2"; or none */
    char *clock, *series_id, *target; /* the names of those columns, or NULL */
    double step;                      /* of the clock, from a step to the next; 0 without one */
    bool is_in_seconds;               /* or else in the clock's own unknown unit */
    bool resamples;                   /* not if the clock is coarser than the steps */
    size_t window;                    /* steps, or 0 for whole recordings */
    struct spectrum_settings sound;   /* all 0 for tables */
};

/* All 0 for a NULL model, or one without this front end. Clear them even after a failure. */
psbc_status recording_settings_of(const struct schema *model, struct recording_settings *settings);
psbc_status recording_settings_store(const struct recording_settings *settings,
                                     struct front_end *front_end);
void recording_settings_clear(struct recording_settings *settings);
/* Sets the window if the request has that option. */
psbc_status take_window_option(const struct read_request *request,
                               struct recording_settings *settings);

/* Each takes a NULL model. */
bool model_takes_recordings(const struct schema *model);
bool model_names_channels(const struct schema *model);
/* By its options or its model. */
bool asks_for_windows(const struct read_request *request);
bool asks_for_series_id(const struct read_request *request);

#endif
