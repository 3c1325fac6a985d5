/* The image mixture's layers. Each diffuses every species and then lets them react, a strip of grid
 * rows at a time, while the strip is in the first cache. */
#ifndef PSBC_MODEL_MIXTURE_RELEASE_0_1_LATTICE_H
#define PSBC_MODEL_MIXTURE_RELEASE_0_1_LATTICE_H

#include "model/mixture/release_0_1/patches.h"

struct lattice {
    struct grid grid;
    struct patches patches;
    struct stencils stencils;
    struct coupling coupling;
    size_t row_values, strip_rows;
    size_t sum_count; /* the coupling's, the stencils' and then the patches' */
};

/* Every field, and the diffused adjoint, has a grid row of zeros before and after it. */
struct lattice_work {
    enum pass pass;
    float *near, *fields, *drives, *diffused, *drive_adjoint, *diffused_adjoint;
    float *adjoint; /* of the last field, which the caller fills in */
    size_t stride;
};

static inline float *lattice_field(const struct lattice_work *work, size_t layers_done) {
    return work->fields + field_slot(work->pass, layers_done) * work->stride;
}

psbc_status lattice_build(struct lattice *self, struct network *network, struct arena *arena);
void lattice_init_weights(struct lattice *self, struct random *random);
void lattice_prepare(struct lattice *self, const struct kernels *kernels);
struct lattice_work lattice_take_work(const struct lattice *self, enum pass pass,
                                      struct arena *arena);
/* Takes pixels as patches_to_field() does, and returns the last field. */
const float *lattice_forward(const struct lattice *self, const struct kernels *kernels,
                             const float *pixels, const struct lattice_work *work);
void lattice_backward(const struct lattice *self, const struct kernels *kernels,
                      const struct lattice_work *work, float *sums);
void lattice_finish_gradient(const struct lattice *self, const struct network *network, float *sums,
                             float *gradient);

#endif
