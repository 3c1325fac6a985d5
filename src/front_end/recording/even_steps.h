/* Brings a stream of readings at any times to even steps, along straight lines between them. A
 * reading that falls on a step is kept as it is, so a clock that is already even changes nothing.
 */
#ifndef PSBC_FRONT_END_RECORDING_EVEN_STEPS_H
#define PSBC_FRONT_END_RECORDING_EVEN_STEPS_H

#include "base/error.h"

#include <stdbool.h>

struct even_steps {
    size_t channels;
    float *values;          /* [channels]: the latest step's */
    bool follows_break;     /* the clock leapt or went back just before that */
    float *reading, *older; /* [channels] */
    double step;            /* 0 makes a step of each reading */
    double usual_gap;       /* between readings; with 0 there are no breaks */
    double longest_gap;     /* over the usual one, that is no break */
    double time, older_time, next_time;
    bool is_spent, is_broken;
};

/* Free `values` afterwards. */
psbc_status even_steps_start(size_t channels, size_t window, struct even_steps *self);
/* For a new recording. */
void even_steps_restart(struct even_steps *self, double step, double usual_gap);
/* Returns where to put the next reading's values. Its time may be NaN. */
float *even_steps_add(struct even_steps *self, double time);
/* False once it needs another reading. */
bool even_steps_next(struct even_steps *self);

#endif
