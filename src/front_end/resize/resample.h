/* From a picture of any size to a row of a given shape. Models store the rule by name, so what a
 * rule does must never change. */
#ifndef PSBC_FRONT_END_RESIZE_RESAMPLE_H
#define PSBC_FRONT_END_RESIZE_RESAMPLE_H

#include "data/schema.h"
#include "io/images/picture.h"

/* Fills row[height][width][channels], upright, with 1 or 3 channels. */
psbc_status resample(const struct picture *picture, struct shape shape, enum resize rule,
                     uint8_t *row);

#endif
