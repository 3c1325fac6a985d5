/* What each site sees of the image: its patch, and one more line of cells below and to the right.
 *
 * A cell is one pixel under the paper's normalisation, with a minimum, maximum and mean for each
 * channel. In a large patch it is the mean of a square of pixels. Beyond the image all is 0. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_WINDOWS_H
#define PSBC_MODEL_MIXTURE_STAGED_WINDOWS_H

#include "model/scaling.h"

struct windows {
    struct shape image;
    struct grid grid;
    size_t cell, stride;    /* the side of a cell in pixels, and of a patch in cells */
    size_t values;          /* in a window: [stride + 1][stride + 1][channels] */
    size_t cell_line;       /* floats in a line of cells */
    struct scaling scaling; /* of the channels */
    struct affine line;     /* the same, repeated along a line of pixels */
};

struct windows_work {
    float *pixels, *cells;
    float *seen; /* [sites][values] */
};

/* The values in a window. */
size_t window_values(size_t patch, size_t channels);

/* The first sets only sizes, and the second declares the fixed tensors. */
void windows_build(struct windows *self, const struct network_config *config, struct grid grid);
void windows_declare_fixed(struct windows *self, struct network *network, struct arena *arena);
psbc_status windows_fit(struct windows *self, const struct moments *moments);
/* Takes in the tensors. */
psbc_status windows_load(struct windows *self);
struct windows_work windows_take_work(const struct windows *self, struct arena *arena);
/* Fills work->seen from the image. */
void windows_gather(const struct windows *self, const struct kernels *kernels, const void *image,
                    psbc_type type, const struct windows_work *work);

#endif
