/* A linear map after which the values in a window are uncorrelated and alike in size. Neighbouring
 * pixels are nearly equal, so without it edges would be learned far more slowly than brightness. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_WHITENING_H
#define PSBC_MODEL_MIXTURE_STAGED_WHITENING_H

#include "model/mixture/staged/windows.h"

/* Larger windows, which only images of very many channels have, are left as they are. */
enum { MOST_WHITENED = 512 };

/* Fills map[values][values], so that map times a window is white, from some of the rows. */
psbc_status whitening_fit(const struct windows *windows, const struct kernels *kernels,
                          struct subset subset, float *map);

#endif
