/* From a picture of any size to a row of a given shape. Models store the rule by name, so what a
 * rule does must never change. */
#ifndef PSBC_FRONT_END_RESIZE_RESAMPLE_H
#define PSBC_FRONT_END_RESIZE_RESAMPLE_H

#include "front_end/front_end.h"

/* In the order of the option's choices. */
enum resize { RESIZE_UNSTATED, RESIZE_STRETCH, RESIZE_CROP, RESIZE_PAD };

/* Fills row[height][width][channels], upright, with floats for a deep picture and otherwise bytes.
 * The picture has alpha only if the row does, and then the same channels. */
psbc_status resample(const struct example *picture, struct shape shape, enum resize rule,
                     bool is_cubic, unsigned padding, void *row);

#endif
