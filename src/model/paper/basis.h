/* Each layer's basis matrix B, which makes its thresholds from its weights: alpha = B W, the
 * paper's (2.6). */
#ifndef PSBC_MODEL_PAPER_BASIS_H
#define PSBC_MODEL_PAPER_BASIS_H

#include "model/paper/blocks.h"

enum { CANONICAL = -1 };

struct basis {
    struct blocks blocks;
    size_t cycle;             /* layer n uses entry n mod cycle */
    int matrix_of[MAX_BASES]; /* an index into `matrices`, or CANONICAL */
    int pca;                  /* the matrix of principal components, or CANONICAL if none */
    size_t matrix_count;
    float *matrices; /* tensor [matrix_count][npt][features] */
};

psbc_status basis_build(struct basis *basis, struct network *network, struct arena *arena);
/* Computes the principal components of the scaled rows, and copies the given matrices. */
psbc_status basis_fit(struct basis *basis, const struct kernels *kernels,
                      const struct affine *affine, struct subset subset,
                      const psbc_options *options);
/* centred[features] = B weights - 1/2 */
void basis_expand(const struct basis *basis, const struct kernels *kernels, size_t layer,
                  const float *weights, float *centred);
/* gradient[npt] += factor B' sums */
void basis_reduce(const struct basis *basis, const struct kernels *kernels, size_t layer,
                  const float *sums, float factor, float *gradient);

#endif
