/* Every 16-bit float, against its definition. */
#include "base/safetensors/half.h"
#include "support/networks.h"

enum { FIRST_INFINITE = 0x7C00, SIGN = 0x8000 };

static float defined_value(uint16_t bits) {
    const int exponent = bits >> 10;
    return exponent ? ldexpf((float)(1024 + bits % 1024), exponent - 25) : ldexpf(bits, -24);
}

static void halves_convert_both_ways(void **state) {
    (void)state;
    for (uint16_t bits = 0; bits < (uint16_t)FIRST_INFINITE; bits++) {
        const float value = defined_value(bits);
        assert_true(float_of_half(bits) == value && float_of_half(bits | SIGN) == -value);
        assert_true(half_of(value) == bits && half_of(-value) == (bits | SIGN));
    }
    assert_true(isinf(float_of_half(FIRST_INFINITE)) && isnan(float_of_half(FIRST_INFINITE + 1)));
}

static void rounding_takes_the_nearest_and_ties_go_to_even(void **state) {
    (void)state;
    for (uint16_t bits = 0; bits + 1 < FIRST_INFINITE; bits++) {
        const float low = defined_value(bits);
        const float high = defined_value(bits + 1);
        const float middle = (low + high) / 2;
        assert_true(rounded_to_half(nextafterf(middle, low)) == low);
        assert_true(rounded_to_half(-nextafterf(middle, high)) == -high);
        assert_true(rounded_to_half(middle) == (bits % 2 ? high : low));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(halves_convert_both_ways),
        cmocka_unit_test(rounding_takes_the_nearest_and_ties_go_to_even),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
