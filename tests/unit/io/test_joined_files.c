/* Text tables that were joined end to end, each with its header. */
#include "support/reading.h"

#include <string.h>

#define WORDS(header) "colour,sold\nred,yes\nblue,no\nred,no\n" header "blue,yes\nred,no\nblue,no\n"

static void the_header_may_be_spelled_another_way(void **state) {
    (void)state;
    const char *const joined[] = {WORDS("colour,sold\n"), WORDS("\ufeff\"colour\",\"sold\"\r\n"),
                                  WORDS("Colour , SOLD,\n"), WORDS("colour,sold\ncolour,sold\n")};
    for (size_t i = 0; i < sizeof joined / sizeof *joined; i++) {
        assert_reads_with(joined[i], "", NULL,
                          "yes: 0 1; no: 1 0; no: 0 1; yes: 1 0; no: 0 1; no: 1 0",
                          "line 5: the header comes again");
        assert_null(strstr(strstr(latest_notices(), "again") + 1, "again"));
    }
}

static void what_comes_with_the_header_goes_with_it(void **state) {
    (void)state;
    assert_reads_with("x,z,y\nmm,kg,\n1,2,a\n3,4,b\nx,z,y\nmm,kg,\n5,6,a\n", "", NULL,
                      "a: 1 2; b: 3 4; a: 5 6", "line 5: the header comes again");
    assert_reads_with("# x y\n1.5 0\n2.5 1\n# x y\n3.5 0\n", "", NULL, "0: 1.5; 1: 2.5; 0: 3.5",
                      "line 4: the header comes again");
    assert_reads_with("0,1,2\n0.5,1.5,0\n2.5,0.5,1\n0,1,2\n1.5,1.5,0\n", "", NULL,
                      "0: 0.5 1.5; 1: 2.5 0.5; 0: 1.5 1.5", "line 4: the header comes again");
}

static void a_row_that_recurs_is_no_header(void **state) {
    (void)state;
    assert_reads_with("red,yes\nblue,no\nblue,no\ngrey,maybe\nred,yes\ngrey,maybe\n", "", NULL,
                      "yes: 0 0 1; no: 1 0 0; no: 1 0 0; maybe: 0 1 0; yes: 0 0 1; maybe: 0 1 0",
                      NULL);
    assert_reads_with("0,1\n3,0\n0,1\n", "header=yes", NULL, "0: 3; 1: 0", NULL);
}

static void columns_in_another_order_are_refused(void **state) {
    (void)state;
    assert_refused(WORDS("sold,colour\n"), "", NULL,
                   "line 5: the header comes again with its columns in another order");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_header_may_be_spelled_another_way),
        cmocka_unit_test(what_comes_with_the_header_goes_with_it),
        cmocka_unit_test(a_row_that_recurs_is_no_header),
        cmocka_unit_test(columns_in_another_order_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
