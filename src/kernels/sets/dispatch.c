#include "base/error.h"
#include "kernels/kernels.h"

#include <stdlib.h>
#include <string.h>

extern const struct kernels kernels_scalar, kernels_avx2, kernels_avx512, kernels_neon;

const struct kernels *kernels_available(size_t index) {
    const struct kernels *sets[3] = {NULL};
    size_t count = 0;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        sets[count++] = &kernels_avx512;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sets[count++] = &kernels_avx2;
    }
#elif defined(__aarch64__)
    sets[count++] = &kernels_neon;
#endif
    sets[count++] = &kernels_scalar;
    return index < count ? sets[index] : NULL;
}

psbc_status kernels_select(const struct kernels **kernels) {
    const char *wanted = getenv("PSBC_ISA");
    for (size_t index = 0; (*kernels = kernels_available(index)); index++) {
        if (!wanted || !*wanted || strcmp(wanted, (*kernels)->name) == 0) {
            return PSBC_OK;
        }
    }
    return FAIL(PSBC_BAD_USAGE,
                "PSBC_ISA is '%s', which this processor does not run; the sets are scalar, avx2, "
                "avx512 and neon, and the widest here is %s",
                wanted, kernels_available(0)->name);
}

psbc_status psbc_kernel_set(const char **name) {
    const struct kernels *kernels = NULL;
    *name = NULL;
    TRY(kernels_select(&kernels));
    *name = kernels->name;
    return PSBC_OK;
}
