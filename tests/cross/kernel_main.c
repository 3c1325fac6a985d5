/* The kernel checks as a program of their own, for another processor. */
#include "../unit/support/kernel_checks.h"
#include "kernels/float_mode.h"

#include <stdio.h>

int main(void) {
    const uint64_t mode = float_mode_enter();
    for (size_t i = 0; kernels_available(i); i++) {
        const struct kernels *kernels = kernels_available(i);
        printf("%s: %zu mismatches\n", kernels->name,
               check_row_kernels(kernels) + check_matrix_kernels(kernels) +
                   check_series_kernels(kernels) + check_slot_kernels(kernels) +
                   check_transformer_kernels(kernels));
    }
    float_mode_leave(mode);
    return 0;
}
