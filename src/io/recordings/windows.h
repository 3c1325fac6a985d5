/* Cuts a stream of steps into windows that overlap by half, or less if their length is odd. */
#ifndef PSBC_IO_RECORDINGS_WINDOWS_H
#define PSBC_IO_RECORDINGS_WINDOWS_H

#include "io/recordings/recordings.h"

struct windows {
    size_t length, hop, channels;
    size_t filled;
    float *values;           /* [length][channels] */
    uint32_t *labels;        /* [length] */
    struct phrase starts[2]; /* the stamps of this window's first step, and of the next one's */
    /* For training, windows make blocks that share no step, and are held out whole. A block ends
     * with the label once it has `least` windows, or else at `most`. With 0, only breaks end one.
     */
    size_t least, most, in_block;
    size_t label; /* the latest window's */
};

/* Clear them even after a failure. */
psbc_status windows_start(const struct recordings *source, bool in_blocks, struct windows *self);
/* For a new recording. */
void windows_restart(struct windows *self);
/* Takes the source's latest step, and tells whether that fills a window. */
bool windows_add(struct windows *self, const struct recordings *source, struct step step,
                 size_t label);
/* Whether a window that is full is kept, and does not lie across two blocks. */
bool windows_keep(struct windows *self, size_t label);
void windows_clear(struct windows *self);

#endif
