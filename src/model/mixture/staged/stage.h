/* The layers on one grid. In each, every species is diffused to v, and the undiffused u takes a
 * Patankar step under s = dt (v - alpha), where the couplings make alpha from v. */
#ifndef PSBC_MODEL_MIXTURE_STAGED_STAGE_H
#define PSBC_MODEL_MIXTURE_STAGED_STAGE_H

#include "model/mixture/parts/coupling.h"
#include "model/mixture/parts/stencils.h"

enum { STAGE_TENSORS = 5, STAGE_NAME_CAPACITY = 32 };

struct stage {
    struct grid grid;
    size_t layers;
    struct coupling coupling;
    struct stencils stencils;
    struct standardiser standardiser;
    char names[STAGE_TENSORS][STAGE_NAME_CAPACITY];
    size_t sum_count; /* the coupling's, the stencils' and then the standardiser's */
};

/* Every field, and the diffused adjoint, has a grid row of zeros before and after it. */
struct stage_work {
    enum pass pass;
    float *fields, *drives, *diffused_adjoint;
    size_t stride;
};

static inline float *stage_field(const struct stage_work *work, size_t layers_done) {
    return work->fields + field_slot(work->pass, layers_done) * work->stride;
}

/* A network declares its trained tensors before its fixed ones, so there are two steps. */
psbc_status stage_build(struct stage *self, struct network *network, struct arena *arena,
                        size_t index, struct grid grid, size_t layers);
void stage_declare_fixed(struct stage *self, struct network *network);
void stage_init_weights(struct stage *self, struct random *random);
void stage_prepare(struct stage *self, const struct kernels *kernels);
struct stage_work stage_take_work(const struct stage *self, enum pass pass, struct arena *arena);
/* From field 0, which the caller fills, to the last. `diffused` is room for a field. */
void stage_forward(const struct stage *self, const struct kernels *kernels,
                   const struct stage_work *work, float *diffused);
/* Turns the adjoint of the last field into that of the first. */
void stage_backward(const struct stage *self, const struct kernels *kernels,
                    const struct stage_work *work, float *diffused, float *adjoint, float *sums);
void stage_finish_gradient(const struct stage *self, const struct network *network,
                           const float *sums, float *gradient);
void stage_adapt(struct stage *self, const float *sums, float rate);

/* Takes means over 2x2 sites of the `fine` grid, and copies the species in turn until the coarse
 * grid has all of its own. `means` is room for a field. The second is its transpose. */
void coarsen(const struct kernels *kernels, struct grid fine, struct grid coarse,
             const float *field, float *means, float *coarse_field);
void coarsen_back(const struct kernels *kernels, struct grid fine, struct grid coarse, float *means,
                  float *adjoint);

#endif
