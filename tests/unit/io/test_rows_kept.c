/* No row of a text table is lost or invented. */
#include "support/reading.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void rows_between_stray_quotes_are_rows(void **state) {
    (void)state;
    assert_reads_with("x,y\n1,\"a\n2,b\n\n3,b\"\n4,b\n", "", NULL, "\"a: 1; b: 2; b\": 3; b: 4",
                      "line 2*closed only at line 5");
    assert_reads_with("x;y\n1;\"\n2;\"\n3;b\n", "", NULL, "\": 1; \": 2; b: 3", "read as letters");
    assert_reads_with("x,y\n1,\"a\nb, c\"\n2,d\n", "", NULL, "a\nb, c: 1; d: 2", NULL);
    assert_reads_with("x,y\np,\"a\nq,b\np,b\"\nq,b\nq,b\n", "header=yes", NULL,
                      "a\nq,b\np,b: 1 0; b: 0 1; b: 0 1", "3 lines that look like rows");
}

static void lines_of_a_header_are_no_rows(void **state) {
    (void)state;
    assert_reads_with("c,y\np,a\n\ufeffc,y\nq,b\n", "header=yes", NULL, "a: 1 0; b: 0 1",
                      "line 3: the header comes again");
    assert_reads_with("w,h,y\nkg,cm,\n1,2,a\n3,5,b\n", "", NULL, "a: 1 2; b: 3 5",
                      "second line of the header");
    assert_reads_with("2024-01-01,2024-01-02,y\n1,2,a\n3,5,b\n", "", NULL, "a: 1 2; b: 3 5", NULL);
    char text[512];
    char *end = stpcpy(text, "red,size,kind\n");
    for (int row = 0; row < 12; row++) {
        end += sprintf(end, "%s,%s,%s\n", row % 3 ? "red" : "blue", row % 4 ? "S" : "L",
                       row < 6 ? "a" : "b");
    }
    psbc_data *data = read_text(text, "", NULL);
    assert_int_equal(data->rows, 12);
    psbc_data_free(data);
}

static void rows_to_predict_may_be_empty(void **state) {
    (void)state;
    psbc_data *trained = read_text("p,q,y\n1,2,a\n3,4,b\n", "", NULL);
    assert_reads_with("p,q\n,\n1,2\n\n,\n", "no_target=true", trained, "nan nan; 1 2; nan nan",
                      "line 2*predicted too");
    psbc_data_free(trained);
    trained = read_text("p,y\n1,a\n3,b\n", "", NULL);
    assert_reads_as("p\n1\n\n\n\"\"\n2\n\"\"\n", "no_target=true", trained,
                    "1; nan; nan; nan; 2; nan");
    assert_reads_with("p\n1\n\n\n", "no_target=true", trained, "1", "blank lines at the end");
    psbc_data_free(trained);
    trained = read_text("u,k,a\nv,l,b\nu,k,a\nv,k,b\n", "", NULL);
    assert_reads_with("w,q\nu,l\n", "", trained, "nan nan nan nan; 1 0 0 1", "no category 'w'");
    psbc_data_free(trained);
}

static void the_last_letter_is_converted(void **state) {
    (void)state;
    assert_reads_as("1,co\n2,khong", "encoding=CP1258", NULL, "co: 1; khong: 2");
    assert_reads_as("1,\xeb\xef\n2,\xec\xe0", "encoding=CP1255", NULL, "כן: 1; לא: 2");
}

static float last_value(char delimiter, const char *cell) {
    enum { ROWS = 40000 };
    char *text = malloc(ROWS * 8 + 64);
    char *end = text;
    for (int row = 0; row < ROWS; row++) {
        end += sprintf(end, "%d%c%d\n", row % 7, delimiter, row % 2);
    }
    sprintf(end, "%s%c1\n", cell, delimiter);
    psbc_data *data = read_bytes(text, strlen(text), "", NULL);
    float value = -1;
    assert_true(!data || psbc_data_row(data, ROWS, &value) == PSBC_OK);
    psbc_data_free(data);
    free(text);
    return value;
}

static void a_mark_that_comes_late_is_judged_as_an_early_one(void **state) {
    (void)state;
    assert_true(last_value(';', "2,5") == 2.5F && last_value('\t', "1.234,5") == 1234.5F);
    assert_true(last_value(',', "2.125") == 2.125F && last_value(';', "2.5") == 2.5F);
    assert_string_equal(latest_notices(), "");
    assert_true(last_value(';', "2,125") == 2.125F);
    assert_mentions(latest_notices(), "line 40001: '2,125' is read as 2.125");
    assert_true(last_value(',', "\"2,125\"") == 2125);
    assert_mentions(latest_notices(), "read as 2125");
    assert_true(last_value(';', "2.125") == -1);
    assert_mentions(psbc_last_error(), "line 40001*--decimal");
}

static void a_point_that_may_group_thousands_is_told(void **state) {
    (void)state;
    assert_reads_with("469\ta\n1.819\tb\n", "", NULL, "a: 469; b: 1.819",
                      "'1.819' is read as 1.819");
    assert_reads_with("4.690\ta\n1.819\tb\n", "", NULL, "a: 4.69; b: 1.819", NULL);
    psbc_data *trained = read_text("x\tz\ty\n1.200,5\t1\ta\n3,5\t2\tb\n", "", NULL);
    assert_reads_with("x\tz\n1.819\t1\n", "", trained, "1819 1", "read as 1819");
    psbc_data_free(trained);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_between_stray_quotes_are_rows),
        cmocka_unit_test(lines_of_a_header_are_no_rows),
        cmocka_unit_test(rows_to_predict_may_be_empty),
        cmocka_unit_test(the_last_letter_is_converted),
        cmocka_unit_test(a_mark_that_comes_late_is_judged_as_an_early_one),
        cmocka_unit_test(a_point_that_may_group_thousands_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
