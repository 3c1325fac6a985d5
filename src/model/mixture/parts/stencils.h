/* The mixture's diffusion: five weights for each layer and species. A softmax makes them a weighted
 * mean, which obeys the maximum principle. */
#ifndef PSBC_MODEL_MIXTURE_PARTS_STENCILS_H
#define PSBC_MODEL_MIXTURE_PARTS_STENCILS_H

#include "model/network.h"

struct stencils {
    size_t layers, species;
    size_t points;  /* 3 on a grid of one row, which leaves out those above and below */
    size_t count;   /* of the logits, the weights and the sums alike */
    float *logits;  /* tensor [layers][STENCIL_POINTS][species] */
    float *weights; /* their softmax */
};

void stencils_build(struct stencils *stencils, struct network *network, struct arena *arena,
                    size_t layers, struct grid grid, const char *name);
void stencils_prepare(struct stencils *stencils);
void stencils_finish_gradient(const struct stencils *stencils, const struct network *network,
                              const float *sums, float *gradient);

static inline size_t stencils_offset(const struct stencils *stencils, size_t layer) {
    return layer * STENCIL_POINTS * stencils->species;
}

#endif
