#include "front_end/recording/even_steps.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

/* Of a step: a reading that is so near to one is taken to fall on it. */
#define JITTER 0.05
/* How many readings the usual gap remembers. */
#define MEMORY 16

psbc_status even_steps_start(size_t channels, size_t window, struct even_steps *self) {
    float *values = NEW(float, 3 * channels);
    TRY(values ? PSBC_OK : OUT_OF_MEMORY());
    /* A line across a gap should not make up much of a window. */
    const double longest_gap = window ? fmin(fmax((double)window / 4, 3), 10) : 10;
    *self = (struct even_steps){channels, values, .reading = values + channels,
                                values + 2 * channels, .longest_gap = longest_gap};
    return PSBC_OK;
}

void even_steps_restart(struct even_steps *self, double step, double usual_gap) {
    self->step = step;
    self->usual_gap = usual_gap;
    self->time = NAN;
    self->is_spent = true;
    self->is_broken = false;
}

float *even_steps_add(struct even_steps *self, double time) {
    const double gap = isnan(time) ? self->usual_gap : time - self->time;
    const bool is_break =
        self->usual_gap > 0 &&
        (gap < -self->usual_gap || gap > self->longest_gap * fmax(self->usual_gap, self->step));
    self->older_time = self->time;
    self->time = isnan(time) ? self->time + gap : is_break ? time : fmax(time, self->time);
    if (gap > 0) {
        self->usual_gap += (fmin(gap, 2 * self->usual_gap) - self->usual_gap) / MEMORY;
    }
    if (is_break || isnan(self->older_time)) {
        self->next_time = self->time;
    }
    self->is_broken |= is_break;
    self->is_spent = false;
    float *room = self->older;
    self->older = self->reading;
    return self->reading = room;
}

static void interpolate(const struct even_steps *self, double part) {
    for (size_t c = 0; c < self->channels; c++) {
        const double before = self->older[c];
        const double after = self->reading[c];
        self->values[c] = (float)(isnan(before)  ? after
                                  : isnan(after) ? before
                                                 : before + part * (after - before));
    }
}

bool even_steps_next(struct even_steps *self) {
    const double gap = self->time - self->older_time;
    const double lead = self->step > 0 ? self->time - self->next_time : 0;
    const double tolerance = JITTER * fmin(self->step, fabs(gap));
    if (self->is_spent || lead < -tolerance) {
        return false;
    }
    /* A step that is too small for the clock's digits would never get anywhere. */
    if (lead > tolerance && self->next_time + self->step > self->next_time) {
        interpolate(self, fmax(1 - lead / gap, 0));
        self->next_time += self->step;
    } else {
        memcpy(self->values, self->reading, self->channels * sizeof *self->values);
        self->next_time = self->time + self->step;
        self->is_spent = true;
    }
    self->follows_break = self->is_broken;
    self->is_broken = false;
    return true;
}
