#include "model/mixture/release_0_1/lattice.h"

enum { STRIP_VALUES = 640 };

psbc_status lattice_build(struct lattice *self, struct network *network, struct arena *arena) {
    TRY(coupling_build(&self->coupling, network, arena, whole_coupling(network)));
    TRY(patches_build(&self->patches, &network->config, arena));
    self->grid = self->patches.grid;
    stencils_build(&self->stencils, network, arena, self->coupling.layers, self->grid,
                   "stencil_logits");
    self->row_values = self->grid.width * self->grid.species;
    self->strip_rows =
        size_min(divide_up(STRIP_VALUES, size_max(self->row_values, 1)), self->grid.height);
    self->sum_count = self->coupling.sum_count + self->stencils.count + self->patches.sum_count;
    return PSBC_OK;
}

static float *stencil_sums(const struct lattice *self, float *sums) {
    return sums + self->coupling.sum_count;
}

static float *patch_sums(const struct lattice *self, float *sums) {
    return stencil_sums(self, sums) + self->stencils.count;
}

void lattice_init_weights(struct lattice *self, struct random *random) {
    coupling_init_weights(&self->coupling, random, 5);
    random_normals(random, self->stencils.logits, self->stencils.count, 0, 1.5);
}

void lattice_prepare(struct lattice *self, const struct kernels *kernels) {
    stencils_prepare(&self->stencils);
    coupling_prepare(&self->coupling, kernels);
    patches_prepare(&self->patches, kernels, &self->stencils, &self->coupling);
}

struct lattice_work lattice_take_work(const struct lattice *self, enum pass pass,
                                      struct arena *arena) {
    const size_t layers = self->coupling.layers;
    const size_t values = grid_values(self->grid);
    const size_t strip = self->strip_rows * self->row_values;
    const bool training = pass == PASS_TRAIN;
    struct lattice_work work = {pass, .stride = values + self->row_values};
    work.near = TAKE(arena, float, self->grid.height * self->grid.width * self->patches.near_count);
    work.diffused = TAKE(arena, float, strip);
    work.drive_adjoint = TAKE(arena, float, training ? strip : 0);
    work.adjoint = TAKE(arena, float, training ? values : 0);
    work.drives = TAKE(arena, float, training ? layers *values : strip);
    (void)TAKE(arena, float, self->row_values);
    work.fields = TAKE(arena, float, work.stride *field_slots(pass, layers));
    work.diffused_adjoint = TAKE(arena, float, training ? work.stride : 0);
    return work;
}

/* Some grid rows of one layer. */
struct strip {
    struct grid grid;
    size_t layer, sites, at; /* `at` counts a field's values */
    const float *stencil, *field;
    const float *near; /* NULL unless the drive takes the patches' shortcut */
    float *drive;
};

static struct strip strip_at(const struct lattice *self, const struct lattice_work *work,
                             size_t layer, size_t top) {
    const struct grid grid = {size_min(self->strip_rows, self->grid.height - top), self->grid.width,
                              self->grid.species};
    const size_t at = top * self->row_values;
    const bool shortcut = layer == 0 && self->patches.sum_count > 0;
    return (struct strip){
        grid,
        layer,
        grid.height * grid.width,
        at,
        self->stencils.weights + stencils_offset(&self->stencils, layer),
        lattice_field(work, layer) + at,
        shortcut ? work->near + top * grid.width * self->patches.near_count : NULL,
        work->drives + (work->pass == PASS_TRAIN ? layer * grid_values(self->grid) + at : 0)};
}

const float *lattice_forward(const struct lattice *self, const struct kernels *kernels,
                             const float *pixels, const struct lattice_work *work) {
    patches_to_field(&self->patches, kernels, pixels, work->near, work->fields);
    for (size_t n = 0; n < self->coupling.layers; n++) {
        for (size_t top = 0; top < self->grid.height; top += self->strip_rows) {
            const struct strip strip = strip_at(self, work, n, top);
            kernels->stencil(strip.grid, strip.stencil, strip.field, work->diffused);
            if (strip.near) {
                patches_drive(&self->patches, kernels, strip.sites, strip.near, self->coupling.bias,
                              strip.drive);
            } else {
                coupling_drive(&self->coupling, kernels, n, strip.sites, work->diffused, false,
                               strip.drive);
            }
            kernels->patankar(grid_values(strip.grid), work->diffused, strip.drive,
                              lattice_field(work, n + 1) + strip.at);
        }
    }
    return lattice_field(work, self->coupling.layers);
}

/* The diffused field is made again, which costs less than keeping it would. */
static void react_back(const struct lattice *self, const struct kernels *kernels,
                       const struct lattice_work *work, struct strip strip, float *sums) {
    float *adjoint = work->diffused_adjoint + strip.at;
    kernels->stencil(strip.grid, strip.stencil, strip.field, work->diffused);
    kernels->patankar_back(strip.sites, self->grid.species, work->diffused, strip.drive,
                           work->adjoint + strip.at, adjoint, work->drive_adjoint,
                           coupling_offset_sums(&self->coupling, strip.layer, sums));
    if (strip.near) {
        patches_drive_back(&self->patches, kernels, strip.sites, strip.near, work->drive_adjoint,
                           patch_sums(self, sums));
    } else {
        coupling_drive_back(&self->coupling, kernels, strip.layer, strip.sites, work->diffused,
                            work->drive_adjoint, true, adjoint, sums);
    }
}

/* A strip goes back through the stencil once the one below it has come back through the reaction.
 */
void lattice_backward(const struct lattice *self, const struct kernels *kernels,
                      const struct lattice_work *work, float *sums) {
    for (size_t n = self->coupling.layers; n-- > 0;) {
        react_back(self, kernels, work, strip_at(self, work, n, 0), sums);
        for (size_t top = 0; top < self->grid.height; top += self->strip_rows) {
            const struct strip strip = strip_at(self, work, n, top);
            if (top + self->strip_rows < self->grid.height) {
                react_back(self, kernels, work, strip_at(self, work, n, top + self->strip_rows),
                           sums);
            }
            kernels->stencil_back(strip.grid, strip.stencil, strip.field,
                                  work->diffused_adjoint + strip.at, work->adjoint + strip.at,
                                  stencil_sums(self, sums) + stencils_offset(&self->stencils, n));
        }
    }
}

void lattice_finish_gradient(const struct lattice *self, const struct network *network, float *sums,
                             float *gradient) {
    patches_finish_gradient(&self->patches, network->kernels, &self->stencils, &self->coupling,
                            patch_sums(self, sums), stencil_sums(self, sums), sums);
    stencils_finish_gradient(&self->stencils, network, stencil_sums(self, sums), gradient);
    coupling_finish_gradient(&self->coupling, network, sums, gradient);
}
