#include "model/mixture/staged/nucleation.h"

#include "model/mixture/staged/whitening.h"

#include <math.h>

#define FIRST_OFFSET 2.0F
#define FIRST_STRENGTH 4
#define LR_SCALE 1.5F

static size_t matrix_size(const struct nucleation *self) {
    return size_product(self->windows.values, self->species);
}

void nucleation_build(struct nucleation *self, struct network *network, struct arena *arena,
                      struct grid grid) {
    windows_build(&self->windows, &network->config, grid);
    self->sites = grid.height * grid.width;
    self->species = grid.species;
    self->dt = (float)network->config.settings.dt_u;
    self->weights =
        network_declare(network, (struct tensor){"nucleation",
                                                 {1, self->windows.values, grid.species},
                                                 RATE_U,
                                                 .lr_scale = LR_SCALE,
                                                 .decays = true,
                                                 .muon_rounds = MUON_ROUNDS});
    self->offsets = network_declare(
        network, (struct tensor){"nucleation_offset", {grid.species}, .rate = RATE_U});
    self->matrix = TAKE(arena, float, matrix_size(self));
    self->bias = TAKE(arena, float, grid.species);
    self->half = TAKE(arena, float, grid.width *grid.species);
    self->sum_count = matrix_size(self) + grid.species;
}

void nucleation_declare_fixed(struct nucleation *self, struct network *network,
                              struct arena *arena) {
    const size_t values = self->windows.values;
    windows_declare_fixed(&self->windows, network, arena);
    if (values <= MOST_WHITENED) {
        self->whitening =
            network_declare(network, (struct tensor){"whitening", .shape = {values, values}});
    }
}

psbc_status nucleation_fit(struct nucleation *self, const struct kernels *kernels,
                           struct subset subset, const struct moments *moments) {
    TRY(windows_fit(&self->windows, moments));
    return self->whitening ? whitening_fit(&self->windows, kernels, subset, self->whitening)
                           : PSBC_OK;
}

void nucleation_init_weights(struct nucleation *self, struct random *random) {
    random_normals(random, self->weights, matrix_size(self), 0,
                   FIRST_STRENGTH / sqrt((double)self->windows.values));
    for (size_t c = 0; c < self->species; c++) {
        self->offsets[c] = FIRST_OFFSET;
    }
}

/* out = -dt W in, or the same with the transpose of W. Both are like N. */
static void whiten(const struct nucleation *self, const struct kernels *kernels, bool transposed,
                   const float *in, float *out) {
    const size_t values = self->windows.values;
    if (self->whitening) {
        kernels->multiply(
            &(struct product){values, self->species, values, .a = self->whitening,
                              .a_row = transposed ? 1 : values, .a_step = transposed ? values : 1,
                              .b = in, .b_row = self->species, .c = out, .c_row = self->species});
    }
    kernels->rescale(matrix_size(self), -self->dt, 0, self->whitening ? out : in, out);
}

void nucleation_prepare(struct nucleation *self, const struct kernels *kernels) {
    whiten(self, kernels, true, self->weights, self->matrix);
    kernels->rescale(self->species, -self->dt, 0, self->offsets, self->bias);
}

struct nucleation_work nucleation_take_work(const struct nucleation *self, struct arena *arena) {
    struct nucleation_work work = {.windows = windows_take_work(&self->windows, arena)};
    work.drive = TAKE(arena, float, self->sites * self->species);
    return work;
}

/* Both passes take a grid row at a time, while it is in the first cache. */
void nucleation_forward(const struct nucleation *self, const struct kernels *kernels,
                        const struct nucleation_work *work, float *field) {
    const size_t values = self->windows.values;
    const size_t width = self->windows.grid.width;
    for (size_t site = 0; site < self->sites; site += width) {
        float *drive = work->drive + site * self->species;
        kernels->multiply(&(struct product){
            width, self->species, values, .a = work->windows.seen + site * values, .a_row = values,
            .a_step = 1, .b = self->matrix, .b_row = self->species, .start = self->bias, .c = drive,
            .c_row = self->species});
        kernels->patankar(width * self->species, self->half, drive, field + site * self->species);
    }
}

void nucleation_backward(const struct nucleation *self, const struct kernels *kernels,
                         const struct nucleation_work *work, float *adjoint, float *sums) {
    const size_t values = self->windows.values;
    const size_t width = self->windows.grid.width;
    for (size_t site = 0; site < self->sites; site += width) {
        float *drive = work->drive + site * self->species;
        float *own = adjoint + site * self->species;
        kernels->patankar_back(width, self->species, self->half, drive, own, own, drive,
                               sums + matrix_size(self));
        kernels->multiply(&(struct product){
            values, self->species, width, .a = work->windows.seen + site * values, .a_row = 1,
            .a_step = values, .b = drive, .b_row = self->species, .start = sums,
            .start_row = self->species, .c = sums, .c_row = self->species});
    }
}

void nucleation_finish_gradient(const struct nucleation *self, const struct network *network,
                                const float *sums, float *gradient) {
    whiten(self, network->kernels, false, sums, gradient_of(network, self->weights, gradient));
    network->kernels->rescale(self->species, -self->dt, 0, sums + matrix_size(self),
                              gradient_of(network, self->offsets, gradient));
}
