/* From an image to the mixture's first field. Each patch of pixels is a site, and species c starts
 * as value c mod n of its patch's n values, or as 1/2 past the image's edge.
 *
 * So a site's first drive depends on only 5 n numbers, the values at the stencil's points. Where
 * those are few it is taken straight from them: s = near E + b, with E made from the stencils and M
 * once a batch. */
#ifndef PSBC_MODEL_MIXTURE_RELEASE_0_1_PATCHES_H
#define PSBC_MODEL_MIXTURE_RELEASE_0_1_PATCHES_H

#include "model/mixture/parts/coupling.h"
#include "model/mixture/parts/stencils.h"

struct patches {
    struct grid grid;
    size_t high, wide, values; /* of one patch */
    size_t near_count;         /* a site's own values, and with a shortcut its neighbours' too */
    int32_t *feature_of;       /* [sites][near_count] */
    float *selection;          /* [values][species]: 1 where the species starts as the value */
    float *shortcut;           /* E, [near_count][species] */
    size_t sum_count;          /* in the layout of E; 0 without a shortcut */
};

psbc_status patches_build(struct patches *self, const struct network_config *config,
                          struct arena *arena);
/* pixels[] has a 0 after its padding. Fills near[sites][near_count] and the field. */
void patches_to_field(const struct patches *self, const struct kernels *kernels,
                      const float *pixels, float *near, float *field);
void patches_prepare(struct patches *self, const struct kernels *kernels,
                     const struct stencils *stencils, const struct coupling *coupling);
/* The first layer's drive at some sites, and the sums for E from its adjoint. */
void patches_drive(const struct patches *self, const struct kernels *kernels, size_t sites,
                   const float *near, const float *bias, float *drive);
void patches_drive_back(const struct patches *self, const struct kernels *kernels, size_t sites,
                        const float *near, const float *drive_adjoint, float *sums);
/* Passes E's sums on to those of the first layer's stencils and coupling. */
void patches_finish_gradient(const struct patches *self, const struct kernels *kernels,
                             const struct stencils *stencils, const struct coupling *coupling,
                             const float *sums, float *stencil_sums, float *coupling_sums);

#endif
