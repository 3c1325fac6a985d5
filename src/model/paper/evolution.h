/* U's layers in the two-class networks, from a row to its margin and back, by the fastest kernels
 * that fit the settings.
 *
 * A fixed, fully implicit diffusion is a constant linear map D. Its last use is moved into the
 * readout, r . D z = (D^T r) . z, where it costs one solve a batch in place of one a row. */
#ifndef PSBC_MODEL_PAPER_EVOLUTION_H
#define PSBC_MODEL_PAPER_EVOLUTION_H

#include "model/network.h"
#include "model/paper/diffusion.h"

struct evolution {
    size_t features, padded;
    struct diffusion diffusion;
    struct reaction reaction; /* its readout is D^T r where D is moved */
    float *readout;           /* r, [padded] */
    size_t sum_count; /* the dt_alpha's [layers][padded], r's [padded], and then the diffusion's */
};

bool evolution_takes_staged_rows(const struct settings *settings);
psbc_status evolution_build(struct evolution *self, const struct network_config *config,
                            struct arena *arena);
/* Set dt, the dt_alpha and r first. */
void evolution_prepare(struct evolution *self, const struct kernels *kernels, bool training);
/* A traced pass leaves its fields in the work, as [layers + 1][padded][TILE]. */
size_t evolution_work_size(const struct evolution *self, enum pass pass);
void evolution_forward(const struct evolution *self, const struct kernels *kernels,
                       const struct affine *affine, const struct batch *batch, float *margins);
void evolution_backward(const struct evolution *self, const struct kernels *kernels,
                        const struct affine *affine, const struct batch *batch,
                        const float *output_gradients, float *sums);
/* Completes r's sums, and gives the gradient of the diffusion's weights if it has any. */
void evolution_finish_gradient(const struct evolution *self, const struct kernels *kernels,
                               float *sums, float *diffusion_gradient);

#endif
