/* Weka's ARFF. */
#include "base/memory.h"
#include "data/cells/dates.h"
#include "support/reading.h"

#include <math.h>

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

static void patterns_are_read_as_java_reads_them(void **state) {
    (void)state;
    enum { MIDNIGHT = 1709596800, TIME = 14 * 3600 + 7 * 60 }; /* on 5 March 2024 */
    static const struct {
        const char *pattern, *text;
        double seconds;
    } dates[] = {
        {"ddMMyyyy", "05032024", MIDNIGHT},
        {"yyyyMMddHHmmss", "20240305140709", MIDNIGHT + TIME + 9},
        {"yy-MM-dd", "24-03-05", MIDNIGHT},
        {"yyMMdd", "240305", MIDNIGHT},
        {"yyyy-dd-MM", "2024-05-03", MIDNIGHT},
        {"yyyy.DDD", "2024.065", MIDNIGHT},
        {"MM/yyyy", "03/2024", MIDNIGHT - 4 * 86400},
        {"yyyy", "1971", 365 * 86400},
        {"M/d/yy h:mm a", "3/5/24 2:07 PM", MIDNIGHT + TIME},
        {"hh 'o''clock' a, d MMMM yyyy", "12 o'clock am, 5 March 2024", MIDNIGHT},
        {"ddMMMyyyy:HH:mm:ss.SSS", "05MAR2024:14:07:00.250", MIDNIGHT + TIME + 0.25},
        {"EEE MMM dd HH:mm:ss zzz yyyy", "Tue Mar 05 15:07:00 CET 2024", MIDNIGHT + TIME},
        {"dd/MMM/yyyy:HH:mm Z", "05/Mar/2024:09:07 -0500", MIDNIGHT + TIME},
        {"yyyyMMdd'T'HHmmXXX", "20240305T1937+05:30", MIDNIGHT + TIME},
        {"yyyy-MM-dd-HH", "2024-03-05-14", MIDNIGHT + 14 * 3600},
        {"yyyy-MM-dd'T'HH:mm:ss", "2024-03-05", MIDNIGHT},
        {"dd/mm/yyyy HH:mm", "05/03/2024 14:07", MIDNIGHT + TIME},
        {"DD/MM/YYYY", "05/03/2024", MIDNIGHT},
        {"ddMMyyyy", "30022024", NAN},
        {"ddMMyyyy", "05032024x", NAN},
        {"yyyy-dd-MM", "2024-03-13", NAN},
        {"dd/MM/yyyy HH:mm", "05/03/2024 14:60", NAN},
        {"dd/MM/yyyy z", "05/03/2024 IST", NAN},
    };
    for (size_t i = 0; i < COUNT_OF(dates); i++) {
        const double seconds =
            text_to_date_as(dates[i].pattern, dates[i].text, 0).seconds[DATES_UNSTATED];
        if (isnan(dates[i].seconds) ? !isnan(seconds) : seconds != dates[i].seconds) {
            fail_msg("%s under %s is %.3f", dates[i].text, dates[i].pattern, seconds);
        }
    }
}

#define DATED(pattern) "@relation r\n@attribute d DATE " pattern "\n@attribute y {a,b}\n@data\n"

static void a_model_takes_dates_under_any_pattern(void **state) {
    (void)state;
    psbc_data *data = read_text(DATED("ddMMyyyy") "02011970,a\n01021970,b\n", "", NULL);
    assert_rows(data, "a: 86400; b: 2678400");
    assert_reads_with(DATED("yyMMdd") "700103,b\n", "", data, "b: 172800", NULL);
    assert_reads_with("d,y\n03/01/1970,b\n", "", data, "b: 172800", NULL);
    psbc_data_free(data);
    assert_reads_with(DATED("MM/yyyy") "01/1970,a\n02/1970,b\n", "", NULL, "a: 0; b: 2678400",
                      NULL);
    assert_refused(DATED("ddMMyyyy") "02011970,a\n02131970,b\n", "", NULL,
                   "line 6: '02131970' in column 'd' is not a date of the form 'ddMMyyyy'");
}

static void a_sparse_row_forgets_the_one_before(void **state) {
    (void)state;
    assert_reads_with(HEADER "{0 5,1 1}\n{}\n7,NA,no\n{2 'yes, \\'sir\\''}\n", "", NULL,
                      "no: 5 1 0 0; no: 0 0 1 0; no: 7 0 0 1; yes, 'sir': 0 0 1 0", NULL);
}

static void joined_files_must_declare_the_same(void **state) {
    (void)state;
    assert_reads_with(HEADER "1,3,no\n\ufeff" HEADER "2,3,'yes, \\'sir\\''\n" HEADER, "", NULL,
                      "no: 1 1; yes, 'sir': 2 1", "line 11: the header comes again");
    assert_refused(HEADER "1,3,no\n" DATED("") "?,a\n", "", NULL,
                   "line 9: a second header*other attributes");
}

#define INNER(name) "@attribute " name " numeric\n"
#define RELATIONAL(inner)                                                                          \
    "@relation r\n@attribute s relational\n" inner "@end s\n@attribute y {a,b}\n@data\n"
#define PAIR(stem) INNER(stem "0") INNER(stem "1")
#define STEPS PAIR("t0") PAIR("t1") PAIR("t2") PAIR("t3")

static void a_relational_attribute_is_a_series(void **state) {
    (void)state;
    assert_reads_with(RELATIONAL(STEPS) "'1,2,3,4,5,6,7,?\\n0,0,0,0,0,0,9,?',a\n\"1,1,1,1,1,1,1,"
                                        "1\\n2,2,2,2,2,2,2,2\",b\n",
                      "", NULL,
                      "a: 1 0 2 0 3 0 4 0 5 0 6 0 7 9 nan nan; b: 1 2 1 2 1 2 1 2 1 2 1 2 1 2 1 2",
                      NULL);
    assert_reads_with(RELATIONAL(INNER("x") INNER("z")) "'1,2',a\n'3,4\\n5,6\\n7,8',b\n", "", NULL,
                      "a: 1 2 nan nan nan nan; b: 3 4 5 6 7 8", NULL);
    assert_refused(RELATIONAL(STEPS) "'1,2',a\n", "", NULL,
                   "line 14: channel 1 has 2 values, but the header declares 8");
    assert_refused(RELATIONAL(INNER("x")) "'1\\nx',a\n", "", NULL,
                   "line 7: value 2 of channel 1 is 'x'");
    assert_refused(RELATIONAL(INNER("x")) "?,a\n", "", NULL, "line 7: the series is missing");
    assert_refused(RELATIONAL("@attribute x string\n"), "", NULL,
                   "line 3*needs numeric attributes");
    assert_refused(
        "@relation r\n@attribute id string\n@attribute s relational\n" INNER("x") "@end s\n@data\n",
        "", NULL, "column 's' is relational*first");
}

static void faults_are_named_with_their_line(void **state) {
    (void)state;
    assert_refused(HEADER "1,3\n", "", NULL, "line 8*2 values*declares 3");
    assert_refused(HEADER "1,4,no\n", "", NULL, "line 8: '4'*declares for column 'c'");
    assert_refused(HEADER "1,3,'no\n", "", NULL, "line 8*never closed");
    assert_refused(HEADER "{1 3,0 2}\n", "", NULL, "line 8*indices that rise");
    assert_refused(HEADER "{3 1}\n", "", NULL, "line 8*at most 2");
    assert_refused(HEADER "1,3,no,{-1}\n", "", NULL, "line 8*weight");
    assert_refused(HEADER "one,3,no\n", "", NULL,
                   "line 8: 'one' in column 'leaf size' is not a number");
    assert_refused("@relation r\n@attribute x complex\n", "", NULL, "line 2*ARFF type 'complex'");
    assert_refused("@relation r\n@attribute d date %Y\n@attribute e date 'on day'\n", "", NULL,
                   "line 3: 'on day' is not a pattern");
    assert_refused("@relation r\n@attribute x real\n", "", NULL, "no line @data");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dense_and_sparse_rows_are_alike),
        cmocka_unit_test(rows_may_have_weights),
        cmocka_unit_test(dates_follow_their_pattern),
        cmocka_unit_test(patterns_are_read_as_java_reads_them),
        cmocka_unit_test(a_model_takes_dates_under_any_pattern),
        cmocka_unit_test(a_sparse_row_forgets_the_one_before),
        cmocka_unit_test(joined_files_must_declare_the_same),
        cmocka_unit_test(a_relational_attribute_is_a_series),
        cmocka_unit_test(faults_are_named_with_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
