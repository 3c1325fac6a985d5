/* From an image of any shape to the patches that an encoder takes: resampled to a square with
 * Pillow's bicubic filter, in three colours, and standardised. */
#ifndef PSBC_PRETRAINED_PATCHES_H
#define PSBC_PRETRAINED_PATCHES_H

#include "data/axis_map.h"
#include "data/row.h"
#include "pretrained/dinov2.h"

struct patch_cutter {
    /* The caller sets these. A value is first brought from [black, white] into [0, 1]. */
    struct shape shape;
    size_t patch, grid;
    float black, white, means[COLOURS], deviations[COLOURS];

    struct axis_map down, across;
    void *memory; /* the caller frees it */
};

psbc_status patches_check_shape(struct shape shape);
psbc_status patch_cutter_start(struct patch_cutter *self);
/* Fills patches[grid^2][COLOURS][patch][patch]. `line` has room for one line of the image. A
 * missing value counts as its colour's mean. */
void patches_cut(const struct patch_cutter *self, const void *row, psbc_type type, float *line,
                 float *patches);

#endif
