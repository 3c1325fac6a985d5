#ifndef PSBC_MODEL_PAPER_PCA_H
#define PSBC_MODEL_PAPER_PCA_H

#include "model/subset.h"

/* components[count][features]: unit vectors by falling variance of the scaled, centred rows. Each
 * one's largest entry is positive. */
psbc_status principal_components(const struct kernels *kernels, const struct affine *affine,
                                 struct subset subset, size_t count, float *components);

#endif
