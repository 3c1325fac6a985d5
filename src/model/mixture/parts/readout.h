/* The mixture's read-out. Each class k has a phase P_k for every value that is read, from one
 * Patankar step from 1/2 with threshold beta:
 *
 *     logit_k = gain sum (1 - 2 P_k) z + bias_k,   gain = base exp(g)
 *
 * On images it also holds the sites for missing values, which share its gain. */
#ifndef PSBC_MODEL_MIXTURE_PARTS_READOUT_H
#define PSBC_MODEL_MIXTURE_PARTS_READOUT_H

#include "model/missing_sites.h"

struct readout {
    size_t classes, width; /* width is a multiple of PAD */
    float dt, base, gain;
    float *beta, *bias, *log_gain; /* tensors */
    float *signs;                  /* [classes][width]: gain (1 - 2P) */
    struct missing_sites missing;
    size_t missing_sums, sum_count; /* the sums are beta's, the bias's and then the sites' */
};

struct readout_plan {
    double reach; /* the base, times the root of the number of values that are read */
    float gain_lr_scale;
};

#define USUAL_READOUT ((struct readout_plan){40, 1})

/* The values that are read are [high][wide][depth]. */
void readout_build(struct readout *readout, struct network *network, struct arena *arena,
                   struct grid values, struct readout_plan plan);
void readout_init_weights(struct readout *readout, struct random *random);
void readout_prepare(struct readout *readout, const struct kernels *kernels);
/* values[rows][width] to logits[rows][classes] */
void readout_forward(const struct readout *readout, const struct kernels *kernels, size_t rows,
                     const float *values, float *logits);
/* adjoint[rows][width - first] is for the values from `first` on. */
void readout_backward(const struct readout *readout, const struct kernels *kernels, size_t rows,
                      const float *values, const float *output_gradients, size_t first,
                      float *adjoint, float *sums);
void readout_finish_gradient(const struct readout *readout, const struct network *network,
                             float *sums, float *gradient);
/* The view of P, in the shape of beta. */
psbc_status readout_phases(const struct network *network, psbc_array **phases);

/* Defines a view of signs[classes][count], which are members of the `readout` of a struct `owner`.
 */
#define READOUT_VIEW(name, owner, signs, count)                                                    \
    static psbc_status name(const struct network *network, psbc_array **array) {                   \
        const struct readout *readout = &((const struct owner *)network)->readout;                 \
        TRY(array_new(2, (size_t[]){readout->classes, readout->count}, array));                    \
        network->kernels->rescale(readout->classes * readout->count, 1, 0, readout->signs,         \
                                  (*array)->values);                                               \
        return PSBC_OK;                                                                            \
    }

#endif
