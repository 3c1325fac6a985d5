/* Shifts, mirror images and rotations of rows. */
#ifndef PSBC_MODEL_MOVES_H
#define PSBC_MODEL_MOVES_H

#include "data/schema.h"

/* All 0 leaves an image as it is. */
struct move {
    ptrdiff_t down, across; /* where each pixel is taken from; the edge pixels fill the gap */
    bool mirror;            /* left to right */
    size_t quarter_turns;   /* even, unless the image is square */
};

/* Writes a moved copy of the image, whose values have `size` bytes. */
void apply_move(struct shape shape, struct move move, size_t size, const void *image, void *moved);

#endif
