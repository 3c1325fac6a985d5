/* From a row to the diffused lines that the families sense. */
#ifndef PSBC_MODEL_SERIES_LINES_H
#define PSBC_MODEL_SERIES_LINES_H

#include "model/series/series.h"

struct lines {
    size_t *skipped, *steps; /* of the row that is loaded: before the series, and in it */
    float *series;           /* [steps][channels], scaled and without gaps */
    float *field;            /* see struct scale_group */
    float *first;            /* of a group's lines, which lie `stride` apart among zeros */
    size_t stride;
    float *gains;
};

/* The arena's memory must start as zeros. */
struct lines lines_take(const struct series *self, struct arena *arena);
/* Steps at either end that have no value at all are not part of the series. Other gaps are bridged
 * by a straight line. */
void lines_load(const struct series *self, const void *row, psbc_type type,
                const struct lines *lines);
/* Follows lines_load(). */
void lines_diffuse(const struct series *self, size_t group, const struct lines *lines);
/* Follows lines_diffuse() of the family's group. */
struct tapped_line line_of(const struct series *self, size_t family, const struct lines *lines);
/* The factor on the family's drives at each step, or NULL for 1. */
const float *gains_of(const struct series *self, size_t family, struct tapped_line line,
                      const struct lines *lines);

static inline float tap_at(struct tapped_line line, size_t step, size_t tap) {
    return (line.values - TAPS / 2 * line.spacing)[step + tap * line.spacing];
}

#endif
