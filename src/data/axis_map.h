/* How the pixels along one axis of a picture give those of another size. Each new pixel is a mean
 * of the old ones under one of Pillow's filters. That is as wide as two or four new pixels where
 * the picture shrinks, so fine patterns do not alias, and as that many old ones where it grows. */
#ifndef PSBC_DATA_AXIS_MAP_H
#define PSBC_DATA_AXIS_MAP_H

#include "base/memory.h"

#include <stdbool.h>

/* New pixels [margin, margin + count) of `length` cover the old ones from `start`, `step` each. */
struct axis_map {
    size_t length, margin, count, old_length;
    double start, step;
    bool is_cubic; /* and not a triangle */
    size_t taps;
    size_t *first;  /* [count]: the first old pixel under each filter */
    float *weights; /* [count][taps] */
};

/* `step` is 0 to stretch the whole old length over the whole new one. The weights are filled once
 * the arena has its memory. */
struct axis_map axis_map_take(size_t old_length, size_t length, double step, bool is_cubic,
                              struct arena *arena);

/* Keys' cubic filter, whose slope at a distance of 1 is `a`. */
double cubic_weight(double distance, double a);

#endif
