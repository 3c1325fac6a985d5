#include "learn/solve/panels.h"

#include "base/cholesky.h"

#include <string.h>

enum { CACHED_DEPTH = 128 };

struct triangle triangle_take(size_t size, struct arena *arena) {
    const size_t blocks = divide_up(size, BLOCK);
    return (struct triangle){blocks, TAKE(arena, float, blocks *(blocks + 1) / 2 * BLOCK_VALUES)};
}

static float *block_at(struct triangle triangle, size_t row, size_t column) {
    return triangle.values + (column * (column + 1) / 2 + row) * BLOCK_VALUES;
}

static size_t bytes_of(struct triangle triangle) {
    return (size_t)(block_at(triangle, 0, triangle.blocks) - triangle.values) * sizeof(float);
}

void triangle_clear(struct triangle triangle) {
    memset(triangle.values, 0, bytes_of(triangle));
}

/* block += a^T b, for two panels of `depth` rows. */
static void add_inner_products(const struct kernels *kernels, size_t depth, const float *a,
                               const float *b, float *block) {
    for (size_t at = 0; at < depth; at += CACHED_DEPTH) {
        kernels->multiply(&(struct product){BLOCK, BLOCK, size_min(CACHED_DEPTH, depth - at),
                                            .a = a + at * BLOCK, .a_row = 1, .a_step = BLOCK,
                                            .b = b + at * BLOCK, .b_row = BLOCK, .start = block,
                                            .start_row = BLOCK, .c = block, .c_row = BLOCK});
    }
}

/* c = start + a b, for single blocks. */
static void multiply_blocks(const struct kernels *kernels, const float *a, const float *b,
                            const float *start, float *c) {
    kernels->multiply(&(struct product){BLOCK, BLOCK, BLOCK, .a = a, .a_row = BLOCK, .a_step = 1,
                                        .b = b, .b_row = BLOCK, .start = start, .start_row = BLOCK,
                                        .c = c, .c_row = BLOCK});
}

struct gram_job {
    const struct kernels *kernels;
    struct strided matrix; /* at most PACKED_DEPTH deep */
    float *packed;         /* its transpose, as panels */
    struct triangle gram;
};

static psbc_status pack_panel(void *context, size_t panel, size_t worker) {
    (void)worker;
    const struct gram_job *job = context;
    const struct strided matrix = job->matrix;
    const size_t columns = size_min(BLOCK, matrix.size - panel * BLOCK);
    const float *from = matrix.values + panel * BLOCK * matrix.row;
    float *to = job->packed + panel * PACKED_DEPTH * BLOCK;
    for (size_t at = 0; at < matrix.depth; at++, from += matrix.step, to += BLOCK) {
        for (size_t i = 0; i < columns; i++) {
            to[i] = from[i * matrix.row];
        }
        memset(to + columns, 0, (BLOCK - columns) * sizeof *to);
    }
    return PSBC_OK;
}

static psbc_status add_panel(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct gram_job *job = context;
    const size_t panel = job->gram.blocks - 1 - index; /* the tallest first */
    for (size_t row = 0; row <= panel; row++) {
        add_inner_products(
            job->kernels, job->matrix.depth, job->packed + row * PACKED_DEPTH * BLOCK,
            job->packed + panel * PACKED_DEPTH * BLOCK, block_at(job->gram, row, panel));
    }
    return PSBC_OK;
}

psbc_status triangle_add_gram(struct crew crew, struct strided matrix, float *room,
                              struct triangle gram) {
    for (size_t at = 0; at < matrix.depth; at += PACKED_DEPTH) {
        struct gram_job job = {crew.kernels, matrix, room, gram};
        job.matrix.values += at * matrix.step;
        job.matrix.depth = size_min(PACKED_DEPTH, matrix.depth - at);
        TRY(run_jobs(gram.blocks, crew.threads, pack_panel, &job, NULL));
        TRY(run_jobs(gram.blocks, crew.threads, add_panel, &job, NULL));
        TRY(progress_add(crew.progress, 0));
    }
    return PSBC_OK;
}

/* rest = block `row` of the panel, less what its blocks from `first` on account for. */
static void eliminate(const struct kernels *kernels, struct triangle factor, size_t first,
                      size_t row, const float *panel, float *rest) {
    memset(rest, 0, BLOCK_VALUES * sizeof *rest);
    add_inner_products(kernels, (row - first) * BLOCK, block_at(factor, first, row),
                       panel + first * BLOCK_VALUES, rest);
    kernels->rescale(BLOCK_VALUES, -1, 0, rest, rest);
    kernels->add_scaled(BLOCK_VALUES, 1, panel + row * BLOCK_VALUES, rest);
}

static void solve_block(const struct kernels *kernels, struct triangle factor, size_t first,
                        size_t row, float *panel) {
    _Alignas(64) float rest[BLOCK_VALUES];
    eliminate(kernels, factor, first, row, panel, rest);
    multiply_blocks(kernels, block_at(factor, row, row), rest, NULL, panel + row * BLOCK_VALUES);
}

static void factorise_diagonal(const struct kernels *kernels, struct triangle factor, size_t row,
                               double ridge) {
    float *diagonal = block_at(factor, row, row);
    _Alignas(64) float rest[BLOCK_VALUES];
    double matrix[BLOCK_VALUES];
    eliminate(kernels, factor, 0, row, block_at(factor, 0, row), rest);
    for (size_t i = 0; i < BLOCK_VALUES; i++) {
        matrix[i] = rest[i];
    }
    inverse_cholesky_factor(BLOCK, matrix, ridge, diagonal);
}

struct factor_job {
    const struct kernels *kernels;
    struct triangle factor;
    size_t row;
    double ridge;
};

/* The next diagonal block needs only the first of these jobs, so it is done beside the others. */
static psbc_status factorise_in_row(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct factor_job *job = context;
    const size_t panel = job->row + 1 + index;
    solve_block(job->kernels, job->factor, 0, job->row, block_at(job->factor, 0, panel));
    if (index == 0) {
        factorise_diagonal(job->kernels, job->factor, panel, job->ridge);
    }
    return PSBC_OK;
}

psbc_status triangle_factorise(struct crew crew, struct triangle gram, double ridge,
                               struct triangle factor) {
    memcpy(factor.values, gram.values, bytes_of(gram));
    factorise_diagonal(crew.kernels, factor, 0, ridge);
    for (size_t row = 0; row + 1 < factor.blocks; row++) {
        TRY(run_jobs(factor.blocks - 1 - row, crew.threads, factorise_in_row,
                     &(struct factor_job){crew.kernels, factor, row, ridge}, NULL));
        TRY(progress_add(crew.progress, 0));
    }
    return PSBC_OK;
}

void solve_forward(const struct kernels *kernels, struct triangle factor, size_t first,
                   float *panel) {
    for (size_t row = first; row < factor.blocks; row++) {
        solve_block(kernels, factor, first, row, panel);
    }
}

void solve_back(const struct kernels *kernels, struct triangle factor, float *panel) {
    for (size_t row = factor.blocks; row-- > 0;) {
        float *own = panel + row * BLOCK_VALUES;
        _Alignas(64) float rest[BLOCK_VALUES] = {0};
        for (size_t column = row + 1; column < factor.blocks; column++) {
            multiply_blocks(kernels, block_at(factor, row, column), panel + column * BLOCK_VALUES,
                            rest, rest);
        }
        kernels->rescale(BLOCK_VALUES, -1, 0, rest, rest);
        kernels->add_scaled(BLOCK_VALUES, 1, own, rest);
        memset(own, 0, BLOCK_VALUES * sizeof *own);
        add_inner_products(kernels, BLOCK, block_at(factor, row, row), rest, own);
    }
}
