#include "model/mixture/staged/stage.h"

#include <stdio.h>
#include <string.h>

/* Thresholds start above 1/2, so that u = 0 is the common phase and a species marks something rare.
 */
#define FIRST_OFFSET 1.5F
#define COUPLING_LR_SCALE 8.0F

psbc_status stage_build(struct stage *self, struct network *network, struct arena *arena,
                        size_t index, struct grid grid, size_t layers) {
    static const char *const names[STAGE_TENSORS] = {"coupling", "offset", "stencil_logits",
                                                     "centre", "gain"};
    for (size_t i = 0; i < STAGE_TENSORS; i++) {
        (void)snprintf(self->names[i], STAGE_NAME_CAPACITY, "stage%zu_%s", index, names[i]);
    }
    self->grid = grid;
    self->layers = layers;
    TRY(coupling_build(&self->coupling, network, arena,
                       (struct coupling_plan){layers, grid.species, self->names[0], self->names[1],
                                              COUPLING_LR_SCALE, MUON_ROUNDS}));
    self->coupling.standardiser = &self->standardiser;
    stencils_build(&self->stencils, network, arena, layers, grid, self->names[2]);
    self->sum_count = self->coupling.sum_count + self->stencils.count +
                      layers * standardiser_row_sums(grid.species);
    return PSBC_OK;
}

void stage_declare_fixed(struct stage *self, struct network *network) {
    standardiser_build(&self->standardiser, network, self->layers, self->grid.species,
                       (const char *const[]){self->names[3], self->names[4]});
}

static size_t stencil_sums(const struct stage *self) {
    return self->coupling.sum_count;
}

static size_t standardiser_sums(const struct stage *self) {
    return stencil_sums(self) + self->stencils.count;
}

void stage_init_weights(struct stage *self, struct random *random) {
    coupling_init_weights(&self->coupling, random, 5);
    for (size_t i = 0; i < self->layers * self->grid.species; i++) {
        self->coupling.offsets[i] = FIRST_OFFSET;
    }
    random_normals(random, self->stencils.logits, self->stencils.count, 0, 1.5);
    standardiser_reset(&self->standardiser);
}

void stage_prepare(struct stage *self, const struct kernels *kernels) {
    stencils_prepare(&self->stencils);
    coupling_prepare(&self->coupling, kernels);
}

struct stage_work stage_take_work(const struct stage *self, enum pass pass, struct arena *arena) {
    const size_t values = grid_values(self->grid);
    const size_t row_values = self->grid.width * self->grid.species;
    struct stage_work work = {pass, .stride = values + row_values};
    work.drives = TAKE(arena, float, size_product(pass == PASS_TRAIN ? self->layers : 1, values));
    (void)TAKE(arena, float, row_values);
    work.fields = TAKE(arena, float, size_product(work.stride, field_slots(pass, self->layers)));
    work.diffused_adjoint = TAKE(arena, float, pass == PASS_TRAIN ? work.stride : 0);
    return work;
}

static const float *stencil_of(const struct stage *self, size_t layer) {
    return self->stencils.weights + stencils_offset(&self->stencils, layer);
}

static float *drive_of(const struct stage *self, const struct stage_work *work, size_t layer) {
    return work->drives + (work->pass == PASS_TRAIN ? layer * grid_values(self->grid) : 0);
}

void stage_forward(const struct stage *self, const struct kernels *kernels,
                   const struct stage_work *work, float *diffused) {
    const size_t sites = self->grid.height * self->grid.width;
    for (size_t n = 0; n < self->layers; n++) {
        float *drive = drive_of(self, work, n);
        kernels->stencil(self->grid, stencil_of(self, n), stage_field(work, n), diffused);
        coupling_drive(&self->coupling, kernels, n, sites, diffused, false, drive);
        kernels->patankar(grid_values(self->grid), stage_field(work, n), drive,
                          stage_field(work, n + 1));
    }
}

/* The diffused field is made again, which costs less than keeping it would. Each drive gives way to
 * its adjoint. */
void stage_backward(const struct stage *self, const struct kernels *kernels,
                    const struct stage_work *work, float *diffused, float *adjoint, float *sums) {
    const size_t sites = self->grid.height * self->grid.width;
    for (size_t n = self->layers; n-- > 0;) {
        const float *field = stage_field(work, n);
        float *drive = drive_of(self, work, n);
        kernels->patankar_back(sites, self->grid.species, field, drive, adjoint, adjoint, drive,
                               coupling_offset_sums(&self->coupling, n, sums));
        kernels->stencil(self->grid, stencil_of(self, n), field, diffused);
        standardiser_observe(&self->standardiser, kernels, n, sites, diffused,
                             sums + standardiser_sums(self));
        coupling_drive_back(&self->coupling, kernels, n, sites, diffused, drive, false,
                            work->diffused_adjoint, sums);
        kernels->stencil_back_adding(
            self->grid, stencil_of(self, n), field, work->diffused_adjoint, adjoint,
            sums + stencil_sums(self) + stencils_offset(&self->stencils, n));
    }
}

void stage_finish_gradient(const struct stage *self, const struct network *network,
                           const float *sums, float *gradient) {
    coupling_finish_gradient(&self->coupling, network, sums, gradient);
    stencils_finish_gradient(&self->stencils, network, sums + stencil_sums(self), gradient);
}

void stage_adapt(struct stage *self, const float *sums, float rate) {
    standardiser_adapt(&self->standardiser, sums + standardiser_sums(self), rate);
}

void coarsen(const struct kernels *kernels, struct grid fine, struct grid coarse,
             const float *field, float *means, float *coarse_field) {
    kernels->pool(fine, 2, 2, 0.25F, field, means);
    for (size_t site = 0; site < coarse.height * coarse.width; site++) {
        for (size_t c = 0; c < coarse.species; c += fine.species) {
            memcpy(coarse_field + site * coarse.species + c, means + site * fine.species,
                   size_min(fine.species, coarse.species - c) * sizeof *means);
        }
    }
}

void coarsen_back(const struct kernels *kernels, struct grid fine, struct grid coarse, float *means,
                  float *adjoint) {
    for (size_t site = 0; site < coarse.height * coarse.width; site++) {
        float *mean = memcpy(means + site * fine.species, adjoint + site * coarse.species,
                             fine.species * sizeof *means);
        for (size_t c = fine.species; c < coarse.species; c += fine.species) {
            kernels->add_scaled(size_min(fine.species, coarse.species - c), 1,
                                adjoint + site * coarse.species + c, mean);
        }
    }
    kernels->pool_back(fine, 2, 2, 0.25F, means, adjoint);
}
