/* Shifts, mirror images and rotations of rows. */
#ifndef PSBC_LEARN_TRAIN_AUGMENT_H
#define PSBC_LEARN_TRAIN_AUGMENT_H

#include "model/network.h"

/* All 0 leaves an image as it is. */
struct move {
    ptrdiff_t down, across; /* where each pixel is taken from; the edge pixels fill the gap */
    bool mirror;            /* left to right */
    size_t quarter_turns;   /* even, unless the image is square */
};

/* One of the moves that the settings allow. */
struct move random_move(const struct network_config *config, struct random *random);
/* Writes a moved copy of the image, whose values have `size` bytes. */
void apply_move(struct shape shape, struct move move, size_t size, const void *image, void *moved);

#endif
