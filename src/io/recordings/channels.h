/* Chooses the channels and the clock of training sheets, and finds them again in any sheet. */
#ifndef PSBC_IO_RECORDINGS_CHANNELS_H
#define PSBC_IO_RECORDINGS_CHANNELS_H

#include "io/recordings/recordings.h"
#include "io/recordings/sheet.h"

/* One recording. It has no lines if its file could not be read. */
struct sheet_part {
    struct sheet *sheet;
    struct lines_span span;
};

/* Sets the source's channels, and in its settings all about channels and clocks. */
psbc_status channels_fit(const struct sheet_part *parts, struct recordings *source);

struct channel_match {
    size_t *columns; /* [channels], which the caller provides */
    size_t clock;    /* or NOWHERE */
    double unit;     /* the factor from its values to those of the settings' step */
    bool is_coarse;  /* many lines share each of its ticks */
};

/* A message gives only the cause. */
psbc_status channels_match(const struct recordings *source, struct sheet_part part,
                           struct channel_match *match);
/* Refuses a channel that has a word among its numbers, likewise. */
psbc_status channels_check(const struct recordings *source, const struct sheet *sheet,
                           const struct channel_match *match);

#endif
