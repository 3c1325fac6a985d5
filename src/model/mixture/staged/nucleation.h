/* The first field. Every species starts at 1/2 and takes one Patankar step, under a threshold that
 * the site's window x sets:
 *
 *     alpha_c = 1/2 + w_c + sum_i N_ic (W x)_i,   s_c = dt (1/2 - alpha_c)
 *
 * W is the whitening, so s = x M + b is one matrix product. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_NUCLEATION_H
#define PSBC_MODEL_MIXTURE_STAGED_NUCLEATION_H

#include "model/mixture/staged/windows.h"

struct nucleation {
    struct windows windows;
    size_t sites, species;
    float dt;
    float *weights, *offsets; /* tensors N [1][values][species] and w [species] */
    float *whitening;         /* tensor [values][values], or NULL */
    float *matrix, *bias;     /* M, like N, and b */
    float *half;              /* the centred field of u = 1/2, which is all 0 */
    size_t sum_count;         /* in the layout of N and then w */
};

struct nucleation_work {
    struct windows_work windows;
    float *drive;
};

/* A network declares its trained tensors before its fixed ones, so there are two steps. */
void nucleation_build(struct nucleation *self, struct network *network, struct arena *arena,
                      struct grid grid);
void nucleation_declare_fixed(struct nucleation *self, struct network *network,
                              struct arena *arena);
psbc_status nucleation_fit(struct nucleation *self, const struct kernels *kernels,
                           struct subset subset, const struct moments *moments);
void nucleation_init_weights(struct nucleation *self, struct random *random);
void nucleation_prepare(struct nucleation *self, const struct kernels *kernels);
struct nucleation_work nucleation_take_work(const struct nucleation *self, struct arena *arena);
/* Follows windows_gather(). */
void nucleation_forward(const struct nucleation *self, const struct kernels *kernels,
                        const struct nucleation_work *work, float *field);
/* Overwrites the field's adjoint. */
void nucleation_backward(const struct nucleation *self, const struct kernels *kernels,
                         const struct nucleation_work *work, float *adjoint, float *sums);
void nucleation_finish_gradient(const struct nucleation *self, const struct network *network,
                                const float *sums, float *gradient);

#endif
