#include "support/kernel_checks.h"
#include "support/networks.h"

#include <stdlib.h>

static void every_set_matches_the_plain_loops(void **state) {
    (void)state;
    for (size_t i = 0; kernels_available(i); i++) {
        print_message("%s\n", kernels_available(i)->name);
        assert_int_equal(check_row_kernels(kernels_available(i)), 0);
        assert_int_equal(check_matrix_kernels(kernels_available(i)), 0);
        assert_int_equal(check_series_kernels(kernels_available(i)), 0);
        assert_int_equal(check_slot_kernels(kernels_available(i)), 0);
        assert_int_equal(check_transformer_kernels(kernels_available(i)), 0);
    }
}

static void the_environment_forces_a_set(void **state) {
    (void)state;
    const char *name = NULL;
    setenv("PSBC_ISA", "scalar", 1);
    assert_ok(psbc_kernel_set(&name));
    assert_string_equal(name, "scalar");
    setenv("PSBC_ISA", "mmx", 1);
    assert_failure(psbc_kernel_set(&name), PSBC_BAD_USAGE, "'mmx'");
    unsetenv("PSBC_ISA");
    assert_ok(psbc_kernel_set(&name));
    assert_string_equal(name, kernels_available(0)->name);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_set_matches_the_plain_loops),
        cmocka_unit_test(the_environment_forces_a_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
