#include "learn/solve/left_out.h"

#include "base/cholesky.h"

#include <stdlib.h>
#include <string.h>

/* The lower triangle of I - H for `count` rows from `first` on. With Z their whitened columns, that
 * is penalty Z^T Z in the dual, and I - Z^T Z otherwise. */
static void fill_block(const struct ridge *ridge, size_t first, size_t count, double *block) {
    const size_t depth = ridge->gram.blocks * BLOCK;
    float dots[BLOCK];
    for (size_t i = 0; i < count; i++) {
        const size_t row = first + i;
        for (size_t j = 0; j <= i; j++) {
            const size_t other = first + j;
            if (j == 0 || other % BLOCK == 0) {
                ridge->crew.kernels->multiply(&(struct product){
                    1, BLOCK, depth,
                    .a = ridge->whitened + row / BLOCK * depth * BLOCK + row % BLOCK,
                    .a_step = BLOCK, .b = ridge->whitened + other / BLOCK * depth * BLOCK,
                    .b_row = BLOCK, .c = dots, .c_row = BLOCK});
            }
            const double dot = dots[other % BLOCK];
            block[i * count + j] =
                ridge_is_dual(ridge) ? ridge->latest.penalty * dot : (i == j) - dot;
        }
    }
}

/* residuals[count], `stride` apart, are multiplied by F^T F, for the lower triangle F. */
static void apply_inverse(size_t count, const float *factor, double *room, float *residuals,
                          size_t stride) {
    for (size_t i = 0; i < count; i++) {
        room[i] = 0;
        for (size_t j = 0; j <= i; j++) {
            room[i] += (double)factor[i * count + j] * residuals[j * stride];
        }
    }
    for (size_t j = 0; j < count; j++) {
        double sum = 0;
        for (size_t i = j; i < count; i++) {
            sum += factor[i * count + j] * room[i];
        }
        residuals[j * stride] = (float)sum;
    }
}

static psbc_status leave_out(void *context, size_t first, size_t worker) {
    (void)worker;
    const struct ridge *ridge = context;
    const size_t count = ridge->group_rows[first];
    if (count < 2) {
        return PSBC_OK;
    }
    double *block = NEW(double, count *count);
    float *factor = NEW(float, count *count);
    const psbc_status status = block && factor ? PSBC_OK : OUT_OF_MEMORY();
    if (status == PSBC_OK) {
        fill_block(ridge, first, count, block);
        inverse_cholesky_factor(count, block, 1e-7, factor);
        for (size_t k = 0; k < ridge->outputs; k++) {
            apply_inverse(count, factor, block, ridge->latest.left_out + first * ridge->outputs + k,
                          ridge->outputs);
        }
        for (size_t i = first; i < first + count; i++) {
            ridge->latest.slack[i] = 1;
        }
    }
    free(block);
    free(factor);
    return status;
}

psbc_status leave_groups_out(struct ridge *ridge) {
    memcpy(ridge->latest.left_out, ridge->latest.residuals,
           ridge->rows * ridge->outputs * sizeof(float));
    return run_jobs(ridge->rows, ridge->crew.threads, leave_out, ridge, NULL);
}
