/* The staged mixture's fields and weights as arrays. Those that span all the stages have the shapes
 * that they have on one grid. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_STAGED_VIEWS_H
#define PSBC_MODEL_MIXTURE_STAGED_STAGED_VIEWS_H

#include "model/network.h"

/* On the first grid and with the last stage's species: a coarse site is repeated over the fine ones
 * that it covers, and species are copied as coarsening copies them. */
psbc_status staged_fields(const struct network *network, const float *memory, psbc_array **fields);
psbc_status staged_stage_fields(const struct network *network, const float *memory, size_t index,
                                psbc_array **fields);

/* In those with an axis of layers, a species that its stage lacks has zeros. */
extern const struct view staged_views[];

#endif
