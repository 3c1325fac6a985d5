/* Zeroing whole pages lazily, and the bytes at either end of them at once. */
#include "base/platform/platform.h"
#include "support/networks.h"

#include <stdlib.h>
#include <string.h>

enum { ROOM = 1 << 18, DIRTY = 0x5A };

static void just_the_bytes_that_are_named_become_zeros(void **state) {
    (void)state;
    static const size_t spans[][2] = {{0, ROOM}, {1, 10}, {7, 4096}, {4000, 200001}, {9, 0}};
    char *room = malloc(ROOM);
    assert_non_null(room);
    for (size_t s = 0; room && s < COUNT_OF(spans); s++) {
        const size_t first = spans[s][0];
        const size_t size = spans[s][1];
        memset(room, DIRTY, ROOM);
        platform_zero_lazily(room + first, size);
        for (size_t i = 0; i < ROOM; i++) {
            assert_int_equal(room[i], i >= first && i < first + size ? 0 : DIRTY);
        }
    }
    free(room);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(just_the_bytes_that_are_named_become_zeros),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
