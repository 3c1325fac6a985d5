#include "model/paper/pca.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_PCA_FEATURES = 1 << 14, CHUNK = 128, STRIP = 64, WORK = 64, INTEGER_WORK = 10 };

struct eigenproblem {
    size_t size, count;
    float *chunk;   /* [CHUNK][padded size] */
    float *scatter; /* [size][padded size], filled on and below the diagonal */
    float *values, *vectors, *work;
    int *integer_work, *support;
};

#if defined(PSBC_NO_LAPACK)
static psbc_status solve(const struct eigenproblem *problem) {
    (void)problem;
    return FAIL(PSBC_BAD_USAGE, "{basis='pca'} needs LAPACK, and this build has none");
}
#else
void ssyevr_(const char *job, const char *range, const char *triangle, const int *size, float *a,
             const int *a_stride, const float *value_from, const float *value_to,
             const int *index_from, const int *index_to, const float *tolerance, int *found,
             float *values, float *vectors, const int *vector_stride, int *support, float *work,
             const int *work_size, int *integer_work, const int *integer_work_size, int *info,
             size_t job_length, size_t range_length, size_t triangle_length);

static psbc_status solve(const struct eigenproblem *problem) {
    const int size = (int)problem->size;
    const int stride = (int)round_up(problem->size, PAD);
    const int first = size - (int)problem->count + 1;
    const int work_size = WORK * size;
    const int integer_work_size = INTEGER_WORK * size;
    const float unused = 0;
    int found = 0;
    int info = 0;
    /* Our lower triangle is Fortran's upper one. */
    ssyevr_("V", "I", "U", &size, problem->scatter, &stride, &unused, &unused, &first, &size,
            &unused, &found, problem->values, problem->vectors, &size, problem->support,
            problem->work, &work_size, problem->integer_work, &integer_work_size, &info, 1, 1, 1);
    if (info != 0 || found != (int)problem->count) {
        return FAIL(PSBC_DIVERGED, "LAPACK found no principal components (code %d)", info);
    }
    return PSBC_OK;
}
#endif

static void take_arrays(struct eigenproblem *problem, struct arena *arena) {
    const size_t size = problem->size;
    problem->chunk = TAKE(arena, float, CHUNK *round_up(size, PAD));
    problem->scatter = TAKE(arena, float, size *round_up(size, PAD));
    problem->values = TAKE(arena, float, size);
    problem->vectors = TAKE(arena, float, size * problem->count);
    problem->work = TAKE(arena, float, WORK *size);
    problem->integer_work = TAKE(arena, int, INTEGER_WORK *size);
    problem->support = TAKE(arena, int, 2 * size);
}

/* The scaling has already centred the rows. */
static void fill_scatter(const struct eigenproblem *problem, const struct kernels *kernels,
                         const struct affine *affine, struct subset subset) {
    const size_t padded = round_up(problem->size, PAD);
    for (size_t first = 0; first < subset.count; first += CHUNK) {
        const size_t count = size_min(CHUNK, subset.count - first);
        for (size_t i = 0; i < count; i++) {
            kernels->scale_row(affine, data_row(subset.data, subset.rows[first + i]),
                               subset.data->type, problem->chunk + i * padded);
        }
        for (size_t top = 0; top < problem->size; top += STRIP) {
            float *strip = problem->scatter + top * padded;
            kernels->multiply(&(struct product){.rows = size_min(STRIP, problem->size - top),
                                                .columns = size_min(top + STRIP, padded),
                                                .depth = count,
                                                .a = problem->chunk + top,
                                                .a_row = 1,
                                                .a_step = padded,
                                                .b = problem->chunk,
                                                .b_row = padded,
                                                .start = strip,
                                                .start_row = padded,
                                                .c = strip,
                                                .c_row = padded});
        }
    }
}

psbc_status principal_components(const struct kernels *kernels, const struct affine *affine,
                                 struct subset subset, size_t count, float *components) {
    const size_t size = affine->count;
    if (size > MAX_PCA_FEATURES) {
        return FAIL(PSBC_BAD_USAGE, "{basis='pca'} takes at most %d features, and there are %zu",
                    MAX_PCA_FEATURES, size);
    }
    struct eigenproblem problem = {.size = size, .count = count};
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &problem);
    fill_scatter(&problem, kernels, affine, subset);
    const psbc_status status = solve(&problem);
    for (size_t j = 0; status == PSBC_OK && j < count; j++) {
        const float *vector = problem.vectors + (count - 1 - j) * size;
        float largest = 0;
        for (size_t f = 0; f < size; f++) {
            largest = fabsf(vector[f]) > fabsf(largest) ? vector[f] : largest;
        }
        kernels->rescale(size, largest < 0 ? -1.0F : 1.0F, 0, vector, components + j * size);
    }
    free(memory);
    return status;
}
