/* The .ts files of aeon and sktime. */
#include "support/reading.h"

#define CLASSES "@classLabel true a b\n@data\n"

static void rows_without_labels_may_end_with_a_colon(void **state) {
    (void)state;
    assert_reads_with("@targetlabel false\n@data\n1,2:\n3,4,5:\n", "no_target=true", NULL,
                      "1 2 nan; 3 4 5", NULL);
    assert_reads_with("@univariate false\n@classLabel false\n@data\n1,2:3,4:\n5,6:7,8\n",
                      "no_target=true", NULL, "1 3 2 4; 5 7 6 8", NULL);
    /* Here the colon comes before an empty channel. */
    assert_reads_with("@dimension 2\n@classLabel false\n@data\n1,2:\n5,6:7,8:\n", "no_target=true",
                      NULL, "1 nan 2 nan; 5 7 6 8", NULL);
}

static void labels_are_those_that_the_header_declares(void **state) {
    (void)state;
    assert_reads_with("@CLASSLABEL TRUE 1.0 slow walk\n@DATA\n1,2:1\n3,4:Slow walk\n", "", NULL,
                      "1: 1 2; Slow walk: 3 4", NULL);
    assert_reads_with(CLASSES "1,2:a\n3,4:NaN\n5,6:b\n", "", NULL, "a: 1 2; b: 5 6",
                      "left out 1 row without a label");
    assert_reads_with("@problemName p\n@data\n1,2:0\n3,4:1\n", "", NULL, "0: 1 2; 1: 3 4", NULL);
    assert_refused(CLASSES "1,2:a\n3,4:c\n", "", NULL, "line 4: the label 'c' is not among*(a, b)");
}

static void the_rows_must_keep_the_promises_of_the_header(void **state) {
    (void)state;
    assert_refused("@univariate true\n" CLASSES "1:2:a\n", "", NULL,
                   "line 4*2 channels, but @univariate is true");
    assert_refused("@dimensions 3\n" CLASSES "1:2:a\n", "", NULL,
                   "line 4*2 channels, but @dimensions is 3");
    assert_refused("@equalLength true\n" CLASSES "1,2:3,4:a\n1,2:3:b\n", "", NULL,
                   "line 5: channel 2 has 1 value, but @equalLength is true and the first has 2");
    assert_refused("@equalLength true\n@seriesLength 3\n" CLASSES "1,2:a\n", "", NULL,
                   "line 5: channel 1 has 2 values, but @seriesLength is 3");
    assert_refused("@seriesLength long\n" CLASSES, "", NULL,
                   "line 1: @seriesLength takes a number of steps");
}

static void no_series_is_cut(void **state) {
    (void)state;
    const char *expected = "a: 1 nan nan; b: 1 2 3";
    assert_reads_with("@seriesLength 1\n@equalLength false\n" CLASSES "1:a\n1,2,3:b\n", "", NULL,
                      expected, NULL);
    assert_reads_with(CLASSES "1:a\n1,2,3:b\n", "shape=2", NULL, expected,
                      "series of up to 3 are taken whole");
}

static void each_joined_file_has_its_own_header(void **state) {
    (void)state;
    assert_reads_with(
        "@seriesLength 1\n" CLASSES
        "1:a\n\ufeff# more\n@seriesLength 2\n@classLabel true c\n@data\n2,3:c\n" CLASSES,
        "", NULL, "a: 1 nan; c: 2 3", "line 6: the header comes again");
    assert_refused(CLASSES "1:a\n@classLabel false\n@data\n2\n", "", NULL,
                   "with and without labels");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_without_labels_may_end_with_a_colon),
        cmocka_unit_test(labels_are_those_that_the_header_declares),
        cmocka_unit_test(the_rows_must_keep_the_promises_of_the_header),
        cmocka_unit_test(no_series_is_cut),
        cmocka_unit_test(each_joined_file_has_its_own_header),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
