/* Weka's ARFF. */
#include "support/reading.h"

#define HEADER                                                                                     \
    "% notes\n\n@RELATION 'a b'\n@attribute 'leaf size' REAL\n@attribute c { 3, 1,NA, "            \
    "'?'}\n@attribute y {no,'yes, \\'sir\\''}\n@data\n"

static void dense_and_sparse_rows_are_alike(void **state) {
    (void)state;
    const char *expected = "no: 1.5 0 1 0 0; yes, 'sir': nan 1 0 0 0; no: 0 0 0 0 1; no: 2 0 0 1 "
                           "0; no: 3 nan nan nan nan";
    assert_reads_with(
        HEADER "1.5,3,no\n% between\n?, 1, \"yes, 'sir'\" % after\n\n0\tNA\tno\n2,'?',no\n3,?,no",
        "", NULL, expected, NULL);
    assert_reads_with(HEADER
                      "{0 1.5}\n{0 ?,1 1, 2 'yes, \\'sir\\''}\n{1 NA}\n{0 2,1 '?'}\n{0 3,1 ?}\n",
                      "", NULL, expected, NULL);
}

static void rows_may_have_weights(void **state) {
    (void)state;
    psbc_data *data = read_text(
        "@relation r\n@attribute x numeric\n@attribute y {a,b}\n@data\n1,a\n2,b,{2.5}\n{0 3},{0}\n",
        "", NULL);
    assert_true(data->weights[0] == 1 && data->weights[1] == 2.5F && data->weights[2] == 0);
    assert_reads_with("y,x\nb,7\n", "", data, "b: 7", NULL);
    psbc_data_free(data);
    data = read_text("@relation r\n@attribute x numeric\n@attribute y {a,b}\n@data\n1,a\n2,b\n", "",
                     NULL);
    assert_null(data->weights);
    psbc_data_free(data);
}

static void dates_follow_their_pattern(void **state) {
    (void)state;
    assert_reads_with("@relation r\n@attribute d date \"dd/MM/yyyy\"\n@attribute e "
                      "date\n@attribute y string\n@data\n"
                      "02/01/1970,1970-01-01T00:01:00,a\n03/01/1970,?,b\n",
                      "", NULL, "a: 86400 60; b: 172800 nan", NULL);
}

static void faults_are_named_with_their_line(void **state) {
    (void)state;
    assert_refused(HEADER "1,3\n", "", NULL, "line 8*2 values*declares 3");
    assert_refused(HEADER "1,4,no\n", "", NULL, "line 8: '4'*declares for column 'c'");
    assert_refused(HEADER "1,3,'no\n", "", NULL, "line 8*never closed");
    assert_refused(HEADER "{1 3,0 2}\n", "", NULL, "line 8*indices that rise");
    assert_refused(HEADER "{3 1}\n", "", NULL, "line 8*at most 2");
    assert_refused(HEADER "1,3,no,{-1}\n", "", NULL, "line 8*weight");
    assert_refused("@relation r\n@attribute bag relational\n", "", NULL,
                   "line 2*ARFF type 'relational'");
    assert_refused("@relation r\n@attribute x real\n", "", NULL, "no line @data");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dense_and_sparse_rows_are_alike),
        cmocka_unit_test(rows_may_have_weights),
        cmocka_unit_test(dates_follow_their_pattern),
        cmocka_unit_test(faults_are_named_with_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
