/* A source of recordings, each a stream of steps that have been through the front end. Tables,
 * sound and arrays each start their own struct with this, and recording_rows.h makes rows of any.
 */
#ifndef PSBC_IO_RECORDINGS_RECORDINGS_H
#define PSBC_IO_RECORDINGS_RECORDINGS_H

#include "front_end/recording/recording.h"
#include "io/folders/file_list.h"

/* A live stream pauses once before it waits for more. */
enum step_outcome { STEP_FOUND, STEP_ENDED, STEP_PAUSED };

/* Valid until the next. */
struct step {
    enum step_outcome outcome;
    const float *values; /* [channels] */
    bool follows_break;
    const char *label; /* NULL if steps have none, or it is not wanted */
};

struct recordings;

struct recordings_methods {
    /* Begins recording `index`, in rising order. A message about a file gives only the cause. */
    psbc_status (*open)(struct recordings *self, size_t index);
    psbc_status (*next)(struct recordings *self, struct step *step);
    /* When the latest step was: its clock's text, or else its number. */
    struct phrase (*stamp)(const struct recordings *self);
    /* The latest step's cell of a carried column. NULL for files, whose list has them. */
    const char *(*carried)(const struct recordings *self, size_t column);
    /* Frees what the source added. */
    void (*release)(struct recordings *self);
};

struct recordings {
    const struct recordings_methods *methods;
    const struct read_request *request;
    /* If it has no entries, it still has the name, the carried columns and the labels' origin. */
    struct file_list list;
    struct phrase format;
    struct recording_settings settings;
    bool is_plain; /* the model is to have no front end */
    size_t count, channels;
    size_t total_steps; /* roughly, in training */
};

/* Takes the list, which may be NULL, and any model's settings and channels. */
psbc_status recordings_start(struct recordings *self, struct file_list *list);
void recordings_free(struct recordings *self);

#endif
