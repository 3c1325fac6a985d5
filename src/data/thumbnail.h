/* An image or a series at a small fixed size, where each cell is the mean of the values in it. */
#ifndef PSBC_DATA_THUMBNAIL_H
#define PSBC_DATA_THUMBNAIL_H

#include "data/row.h"

/* A grey one has the mean of the channels. */
struct shape thumbnail_shape(struct shape shape, bool is_grey);
/* Fills cells[that shape]. A series is taken at its own length. */
void thumbnail_of(const void *row, psbc_type type, struct shape shape, bool is_grey, float *cells);

#endif
