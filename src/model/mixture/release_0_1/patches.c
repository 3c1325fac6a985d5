#include "model/mixture/release_0_1/patches.h"

#include <string.h>

static size_t site_count(const struct patches *self) {
    return self->grid.height * self->grid.width;
}

/* Places before the first wrap round to beyond the last. */
static size_t feature_at(const struct patches *self, const struct network_config *config,
                         size_t site, size_t near) {
    static const int across[STENCIL_POINTS] = {0, -1, 1, 0, 0};
    static const int down[STENCIL_POINTS] = {0, 0, 0, -1, 1};
    const struct shape shape = config->shape;
    const size_t point = near / self->values;
    const size_t pixel = near % self->values / shape.channels;
    const size_t y =
        (site / self->grid.width + (size_t)down[point]) * self->high + pixel / self->wide;
    const size_t x =
        (site % self->grid.width + (size_t)across[point]) * self->wide + pixel % self->wide;
    return y < shape.height && x < shape.width
               ? (y * shape.width + x) * shape.channels + near % shape.channels
               : round_up(config->features, PAD);
}

/* A series has no height, so its patches put their whole area along its length. */
psbc_status patches_build(struct patches *self, const struct network_config *config,
                          struct arena *arena) {
    const struct shape shape = config->shape;
    const size_t side = config->settings.patch;
    const size_t species = config->settings.species;
    self->high = shape.type == DATA_SERIES ? 1 : side;
    self->wide = shape.type == DATA_SERIES ? side * side : side;
    self->values = side * side * shape.channels;
    if (self->values > species) {
        return FAIL(
            PSBC_BAD_USAGE,
            "a patch has %zu values, so {species} must be at least that, or {patch} smaller",
            self->values);
    }
    self->grid = (struct grid){divide_up(shape.height, self->high),
                               divide_up(shape.width, self->wide), species};
    /* Training takes two products of this depth, in place of three of the species'. */
    const bool pays = STENCIL_POINTS * self->values <= species;
    self->near_count = (pays ? STENCIL_POINTS : 1) * self->values;
    self->sum_count = pays ? self->near_count * species : 0;
    self->feature_of = TAKE(arena, int32_t, site_count(self) * self->near_count);
    self->selection = TAKE(arena, float, self->values *species);
    self->shortcut = TAKE(arena, float, self->sum_count);
    for (size_t site = 0; arena->base && site < site_count(self); site++) {
        for (size_t near = 0; near < self->near_count; near++) {
            self->feature_of[site * self->near_count + near] =
                (int32_t)feature_at(self, config, site, near);
        }
    }
    for (size_t c = 0, value = 0; arena->base && c < species; c++) {
        self->selection[value * species + c] = 1;
        value = value + 1 < self->values ? value + 1 : 0;
    }
    return PSBC_OK;
}

void patches_to_field(const struct patches *self, const struct kernels *kernels,
                      const float *pixels, float *near, float *field) {
    const size_t species = self->grid.species;
    const size_t count = site_count(self) * self->near_count;
    for (size_t i = 0; i < count; i++) {
        near[i] = pixels[self->feature_of[i]];
    }
    kernels->multiply(&(struct product){
        site_count(self), species, self->values, .a = near, .a_row = self->near_count, .a_step = 1,
        .b = self->selection, .b_row = species, .c = field, .c_row = species});
}

/* Stencil weight i, of species c at point d, adds to this row of E. */
static size_t row_for(const struct patches *self, size_t weight) {
    const size_t species = self->grid.species;
    return (weight / species * self->values + weight % species % self->values) * species;
}

static size_t weight_count(const struct patches *self) {
    return self->sum_count > 0 ? STENCIL_POINTS * self->grid.species : 0;
}

void patches_prepare(struct patches *self, const struct kernels *kernels,
                     const struct stencils *stencils, const struct coupling *coupling) {
    const size_t species = self->grid.species;
    memset(self->shortcut, 0, self->sum_count * sizeof *self->shortcut);
    for (size_t i = 0; i < weight_count(self); i++) {
        kernels->add_scaled(species, stencils->weights[i], coupling->matrix + i % species * species,
                            self->shortcut + row_for(self, i));
    }
}

void patches_drive(const struct patches *self, const struct kernels *kernels, size_t sites,
                   const float *near, const float *bias, float *drive) {
    const size_t species = self->grid.species;
    kernels->multiply(&(struct product){
        sites, species, self->near_count, .a = near, .a_row = self->near_count, .a_step = 1,
        .b = self->shortcut, .b_row = species, .start = bias, .c = drive, .c_row = species});
}

void patches_drive_back(const struct patches *self, const struct kernels *kernels, size_t sites,
                        const float *near, const float *drive_adjoint, float *sums) {
    const size_t species = self->grid.species;
    kernels->multiply(&(struct product){self->near_count, species, sites, .a = near, .a_row = 1,
                                        .a_step = self->near_count, .b = drive_adjoint,
                                        .b_row = species, .start = sums, .start_row = species,
                                        .c = sums, .c_row = species});
}

void patches_finish_gradient(const struct patches *self, const struct kernels *kernels,
                             const struct stencils *stencils, const struct coupling *coupling,
                             const float *sums, float *stencil_sums, float *coupling_sums) {
    const size_t species = self->grid.species;
    for (size_t i = 0; i < weight_count(self); i++) {
        const float *row = sums + row_for(self, i);
        const size_t c = i % species;
        stencil_sums[i] += kernels->dot(species, coupling->matrix + c * species, row);
        for (size_t driven = 0; driven < species; driven++) {
            coupling_sums[driven * species + c] += stencils->weights[i] * row[driven];
        }
    }
}
