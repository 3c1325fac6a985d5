#include "io/recordings/windows.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum {
    ENOUGH_RECORDINGS = 10, /* to be the blocks themselves */
    FEWEST_BLOCKS = 20,
    MOST_BLOCKS = 100,
    SHORTEST_BLOCK = 4,
    LONGEST_BLOCK = 128
};

psbc_status windows_start(const struct recordings *source, bool in_blocks, struct windows *self) {
    const size_t length = source->settings.window;
    *self = (struct windows){length, divide_up(length, 2), .channels = source->channels};
    if (in_blocks && source->count < ENOUGH_RECORDINGS) {
        const size_t count = source->total_steps / self->hop;
        self->most = size_clamp(count / FEWEST_BLOCKS, SHORTEST_BLOCK, LONGEST_BLOCK);
        self->least = size_clamp(count / MOST_BLOCKS, SHORTEST_BLOCK, self->most);
    }
    self->values = NEW(float, length * self->channels);
    self->labels = NEW(uint32_t, length);
    return self->values && self->labels ? PSBC_OK : OUT_OF_MEMORY();
}

void windows_restart(struct windows *self) {
    self->filled = self->in_block = 0;
}

static void slide(struct windows *self) {
    self->filled -= self->hop;
    memmove(self->values, self->values + self->hop * self->channels,
            self->filled * self->channels * sizeof *self->values);
    memmove(self->labels, self->labels + self->hop, self->filled * sizeof *self->labels);
    self->starts[0] = self->starts[1];
}

bool windows_add(struct windows *self, const struct recordings *source, struct step step,
                 size_t label) {
    if (step.follows_break) {
        windows_restart(self);
    } else if (self->filled == self->length) {
        slide(self);
    }
    if (self->filled == 0 || self->filled == self->hop) {
        self->starts[self->filled > 0] = source->methods->stamp(source);
    }
    memcpy(self->values + self->filled * self->channels, step.values,
           self->channels * sizeof *step.values);
    self->labels[self->filled++] = (uint32_t)label;
    return self->filled == self->length;
}

bool windows_keep(struct windows *self, size_t label) {
    const bool ends_block =
        self->most > 0 && self->in_block >= (label == self->label ? self->most : self->least);
    self->label = label;
    self->in_block = ends_block ? 0 : self->in_block + 1;
    return !ends_block;
}

void windows_clear(struct windows *self) {
    free(self->values);
    free(self->labels);
}
