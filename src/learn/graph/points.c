#include "learn/graph/points.h"

#include "base/cholesky.h"

#include <stdlib.h>
#include <string.h>

enum {
    COMPONENTS = 128,
    SQUARE = COMPONENTS * COMPONENTS,
    SAMPLED_ROWS = 4096,
    ITERATIONS = 3,
    ROWS_IN_JOB = 32
};

struct placing {
    struct crew crew;
    struct describer describer;
    struct points sample; /* the descriptions of evenly spaced rows */
    struct points *points;
    float *centre;               /* [describer width] */
    struct points axes;          /* a point for each value of a description; none if they are few */
    float *turned;               /* room for as many */
    float *scores;               /* [sample][COMPONENTS] */
    float *inverse, *transposed; /* [COMPONENTS][COMPONENTS] */
    double *gram;                /* likewise */
    float *work, *descriptions;  /* for each thread */
};

static void take_arrays(struct placing *self, struct arena *arena) {
    const size_t width = self->describer.width;
    const size_t components = self->axes.count ? COMPONENTS : 0;
    self->sample.values = TAKE(arena, float, self->sample.count *width);
    self->centre = TAKE(arena, float, width);
    self->axes.values = TAKE(arena, float, width *components);
    self->turned = TAKE(arena, float, width *components);
    self->scores = TAKE(arena, float, self->sample.count *components);
    self->inverse = TAKE(arena, float, components *components);
    self->transposed = TAKE(arena, float, components *components);
    self->gram = TAKE(arena, double, components *components);
    self->work = TAKE(arena, float, self->crew.threads * self->describer.work_size);
    self->descriptions = TAKE(arena, float, self->crew.threads *ROWS_IN_JOB *width);
}

static psbc_status describe_sampled(void *context, size_t index, size_t worker) {
    const struct placing *self = context;
    describe_row(&self->describer, index * self->points->count / self->sample.count,
                 self->work + worker * self->describer.work_size, point_at(self->sample, index));
    return progress_add(self->crew.progress, 0);
}

/* left right, as matrices with a point in each row. */
static void multiply(struct crew crew, struct points left, struct points right, float *out) {
    crew_multiply(crew, &(struct product){left.count, right.width, left.width, .a = left.values,
                                          .a_row = left.width, .a_step = 1, .b = right.values,
                                          .b_row = right.width, .c = out, .c_row = right.width});
}

/* left^T right */
static void multiply_across(struct crew crew, struct points left, struct points right, float *out) {
    enum { DEPTH = 256 }; /* so many rows of both stay in the cache */
    for (size_t first = 0; first < left.count; first += DEPTH) {
        crew_multiply(
            crew, &(struct product){left.width, right.width, size_min(DEPTH, left.count - first),
                                    .a = point_at(left, first), .a_row = 1, .a_step = left.width,
                                    .b = point_at(right, first), .b_row = right.width,
                                    .start = first ? out : NULL, .start_row = right.width, .c = out,
                                    .c_row = right.width});
    }
}

/* With A^T A = L L^T, the columns of A L^-T are orthonormal. */
static void make_axes_orthonormal(struct placing *self) {
    multiply_across(self->crew, self->axes, self->axes, self->inverse);
    double trace = 0;
    for (size_t i = 0; i < SQUARE; i++) {
        self->gram[i] = self->inverse[i];
        trace += i % (COMPONENTS + 1) == 0 ? self->gram[i] : 0;
    }
    inverse_cholesky_factor(COMPONENTS, self->gram, 1e-6 * trace + 1e-12, self->inverse);
    self->crew.kernels->transpose(COMPONENTS, COMPONENTS, self->inverse, self->transposed);
    float *turned = self->turned;
    multiply(self->crew, self->axes, (struct points){COMPONENTS, COMPONENTS, self->transposed},
             turned);
    self->turned = self->axes.values;
    self->axes.values = turned;
}

/* Subspace iteration (Halko, Martinsson and Tropp, 2011). Distances need only the span of the
 * components, so no eigenvectors are found. */
static psbc_status find_axes(struct placing *self) {
    random_normals(&(struct random){0}, self->axes.values, self->axes.count * COMPONENTS, 0,
                   1 / sqrt((double)self->axes.count));
    for (size_t i = 0; i < ITERATIONS; i++) {
        multiply(self->crew, self->sample, self->axes, self->scores);
        multiply_across(self->crew, self->sample,
                        (struct points){self->sample.count, COMPONENTS, self->scores},
                        self->axes.values);
        /* One pass leaves the weakest axes short, as its ridge hides them. */
        make_axes_orthonormal(self);
        make_axes_orthonormal(self);
        TRY(progress_add(self->crew.progress, 0));
    }
    return PSBC_OK;
}

static psbc_status fit_to_sample(struct placing *self) {
    const struct points sample = self->sample;
    TRY(run_jobs(sample.count, self->crew.threads, describe_sampled, self, NULL));
    for (size_t i = 0; i < sample.count; i++) {
        self->crew.kernels->add_scaled(sample.width, 1 / (float)sample.count, point_at(sample, i),
                                       self->centre);
    }
    for (size_t i = 0; i < sample.count; i++) {
        self->crew.kernels->add_scaled(sample.width, -1, self->centre, point_at(sample, i));
    }
    return self->axes.count ? find_axes(self) : PSBC_OK;
}

static psbc_status place_rows(void *context, size_t job, size_t worker) {
    const struct placing *self = context;
    const struct points points = *self->points;
    const size_t first = job * ROWS_IN_JOB;
    const size_t width = self->describer.width;
    const bool are_sampled = self->sample.count == points.count;
    const struct points rows = {size_min(ROWS_IN_JOB, points.count - first), width,
                                are_sampled ? point_at(self->sample, first)
                                            : self->descriptions + worker * ROWS_IN_JOB * width};
    for (size_t i = 0; !are_sampled && i < rows.count; i++) {
        describe_row(&self->describer, first + i, self->work + worker * self->describer.work_size,
                     point_at(rows, i));
        self->crew.kernels->add_scaled(width, -1, self->centre, point_at(rows, i));
    }
    if (self->axes.count) {
        multiply((struct crew){self->crew.kernels, .threads = 1}, rows, self->axes,
                 point_at(points, first));
    } else {
        memcpy(point_at(points, first), rows.values, rows.count * width * sizeof(float));
    }
    for (size_t i = 0; self->describer.is_direction && i < rows.count; i++) {
        (void)normalise(points.width, point_at(points, first + i));
    }
    return progress_add(self->crew.progress, 0);
}

static psbc_status place_all(struct placing *self, void **memory) {
    TRY(describer_start(&self->describer));
    const size_t count = self->describer.subset.count;
    const size_t width = self->describer.width;
    const bool is_fitted = self->describer.likeness == OF_CLASSES;
    self->sample = (struct points){is_fitted ? size_min(count, SAMPLED_ROWS) : 0, .width = width};
    self->axes = (struct points){is_fitted && width > COMPONENTS ? width : 0, .width = COMPONENTS};
    *self->points = (struct points){count, .width = self->axes.count ? COMPONENTS : width};
    self->points->values = NEW(float, size_product(count, self->points->width));
    TRY(self->points->values ? PSBC_OK : OUT_OF_MEMORY());
    TRY_TAKE(*memory, take_arrays, self);
    TRY(is_fitted ? fit_to_sample(self) : PSBC_OK);
    return run_jobs(divide_up(count, ROWS_IN_JOB), self->crew.threads, place_rows, self, NULL);
}

psbc_status points_of(struct crew crew, struct subset subset, enum likeness likeness,
                      const struct network *network, struct points *points) {
    struct placing self = {crew, {subset, likeness, .network = network}, .points = points};
    void *memory = NULL;
    *points = (struct points){0};
    const psbc_status status = place_all(&self, &memory);
    free(self.describer.scales);
    free(memory);
    return status;
}

psbc_status points_take(struct points source, const uint32_t *places, size_t count,
                        struct points *points) {
    *points = (struct points){count, source.width, NEW(float, count *source.width)};
    TRY(points->values ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < count; i++) {
        memcpy(point_at(*points, i), point_at(source, places[i]), source.width * sizeof(float));
    }
    return PSBC_OK;
}
