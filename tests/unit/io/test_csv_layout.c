/* Delimiters, quotes, decimal marks, headers, titles and encodings. */
#include "support/reading.h"

#include "base/memory.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void every_layout_gives_the_same_rows(void **state) {
    (void)state;
    static const char *const layouts[] = {
        "1.5,2,a\n3,4.25,b\n5,6,a\n",
        "x,y,kind\n1.5,2,a\n3,4.25,b\n5,6,a",
        "\xef\xbb\xbfx,y,kind\r\n1.5,2,a\r\n3,4.25,b\r\n5,6,a\r\n\x1a",
        "1.5,2,a\r3,4.25,b\r5,6,a\r",
        "1,5;2;a\n3;4,25;b\n5;6;a\n",
        "1,5\t2\ta\n3\t4,25\tb\n5\t6\ta\n",
        "1,5 2,0 a\n3,0 4,25 b\n5,0 6,0 a\n",
        "x|y|kind\n1.5|2|a\n3|4.25|b\n5|6|a\n",
        "  1.5   2\t a\n    3 4.25 b \n 5 6 a\n",
        "\"1,5\",2,a\n3,\"4,25\",b\n5,6,a\n",
        " 1.5 , 2 , \"a\" \n3,\u00a04.25,b\n\"5\",6,a\n",
        "\n\nx,y,kind\n\n1.5,2,a\n,,\n3,4.25,b\n  \n5,6,a\n\n",
        "x,y,kind,\n1.5,2,a,\n3,4.25,b,\n5,6,a,\n",
        "x,y,kind\n1.5,2,a,\n3,4.25,b,\n5,6,a,\n",
        "1.5,2,a,\n3,4.25,b,\n5,6,a,\n",
        "Survey of 2024\n\nx,y,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "Survey,,\nx,y,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "Survey,,\nMade on,2024-01-01,\nx,y,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "The results of our survey\nx y kind\n1.5 2 a\n3 4.25 b\n5 6 a\n",
        "sep=;\nx;y;kind\n1.5;2;a\n3;4.25;b\n5;6;a\n",
        "# by hand\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "# x y kind\n1.5 2 a\n3 4.25 b\n5 6 a\n",
        ",x,y,kind\n0,1.5,2,a\n1,3,4.25,b\n2,5,6,a\n",
        ",0,1,2\n0,1.5,2,a\n1,3,4.25,b\n2,5,6,a\n",
        "0,1,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "2023,2024,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
        "\"\",\"x\",\"y\",\"kind\"\n\"1\",1.5,2,\"a\"\n\"2\",3,4.25,\"b\"\n\"3\",5,6,\"a\"\n",
        "\"x\" \"y\" \"kind\"\n\"1\" 1.5 2 \"a\"\n\"2\" 3 4.25 \"b\"\n\"3\" 5 6 \"a\"\n",
        "\"x, in\ncm\";\"y\";kind\n1.5;2;a\n3;4.25;b\n5;6;a\n",
        "x,x,kind\n1.5,2,a\n3,4.25,b\n5,6,a\n",
    };
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        assert_reads_as(layouts[i], "", NULL, "a: 1.5 2; b: 3 4.25; a: 5 6");
    }
}

static void quotes_hold_delimiters_quotes_and_line_breaks(void **state) {
    (void)state;
    assert_reads_as("x,y\n1,\"a, \"\"b\"\"\r\nc\"\n2,5\" nail\n", "", NULL,
                    "a, \"b\"\nc: 1; 5\" nail: 2");
    assert_refused("x,y\n1,\"a\nb\"\n2,c\ninf,c\n", "", NULL, "line 5: 'inf'*infinite");
}

static void a_stray_quote_does_not_swallow_rows(void **state) {
    (void)state;
    assert_refused("x,y\n1,a\n2,\"b\n3,a\n", "", NULL, "line 3*quote*never closed");
    assert_refused("x,y\n1,a\n2,\"b\n3,a\n4,\"b\n5,a\n", "", NULL, "line 3*quote*never closed");
}

static void ragged_rows_are_refused(void **state) {
    (void)state;
    assert_refused("x,y,z\n1,2,a\n3,b\n5,6,a\n", "", NULL, "line 3*2 cells*header has 3");
    assert_refused("1,2,a\n3,4,b\n5,6,7,a\n", "", NULL, "line 3*4 cells");
    assert_refused("1,a\n3,4,b\n5,6,a\n7,8,b\n", "", NULL, "line 1*2 cells");
}

static void an_odd_first_row_is_still_a_row(void **state) {
    (void)state;
    assert_reads_as(",,,,a\n1,2,3,4,b\n5,6,7,8,a\n", "", NULL,
                    "a: nan nan nan nan; b: 1 2 3 4; a: 5 6 7 8");
    assert_reads_as("0,1,2,a\n4,0,1,b\n2,2,2,b\n", "", NULL, "a: 0 1 2; b: 4 0 1; b: 2 2 2");
    assert_reads_as("0,1\n0.5,0\n1,1\n", "", NULL, "1: 0; 0: 0.5; 1: 1");
}

static void unclear_separators_are_not_guessed_silently(void **state) {
    (void)state;
    assert_refused("1,234\ta\n12\tb\n", "", NULL, "line 1*'1,234'*--decimal");
    assert_refused("1.234;a\n12;b\n", "", NULL, "line 1*'1.234'*--decimal");
    assert_refused("1.5;a\n2,5;b\n", "", NULL, "line 1*point*line 2*comma*--decimal");
    assert_reads_as("1,234\ta\n12\tb\n", "decimal=point", NULL, "a: 1234; b: 12");
    assert_reads_as("1.234;a\n0,5;b\n", "", NULL, "a: 1234; b: 0.5");
    assert_reads_as("1,234;a\n12;b\n", "", NULL, "a: 1.234; b: 12");
    assert_mentions(latest_notices(), "'1,234' is read as 1.234; --decimal");
}

static void flags_override_the_guesses(void **state) {
    (void)state;
    assert_reads_as("7,8\n1,0\n2,1\n", "header=yes", NULL, "0: 1; 1: 2");
    assert_reads_as("x,y\np,a\n", "header=no", NULL, "y: 0 1; a: 1 0");
    assert_reads_as("9,9\n1,0\n2,1\n", "skip_lines=1", NULL, "0: 1; 1: 2");
    assert_reads_as("1,a;b\n2,c;d\n", "delimiter=comma", NULL, "a;b: 1; c;d: 2");
    assert_reads_as("1 12:30\n2 13:45\n", "input_format=csv", NULL, "12:30: 1; 13:45: 2");
    assert_reads_as("1,\xe4\xe0\n2,\xed\xe5\xf2\n", "encoding=CP1251", NULL, "да: 1; нет: 2");
}

static void encodings_are_detected(void **state) {
    (void)state;
    assert_reads_as("1,caf\xe9\n2,\x80\n", "", NULL, "café: 1; €: 2");
    assert_mentions(latest_notices(), "Windows-1252; --encoding");
    assert_refused("1,café\n2,th\xe9\n3,a\n", "", NULL, "line 2*not valid UTF-8*--encoding");
    static const uint16_t wide[] = u"\ufeff1\tcafé\r\n2\t😀\r\n";
    for (size_t mark = 0; mark < 2; mark++) {
        psbc_data *data = read_bytes(wide + mark, sizeof wide - 2 * (mark + 1), "", NULL);
        assert_non_null(data);
        assert_rows(data, "café: 1; 😀: 2");
        psbc_data_free(data);
    }
}

/* Each padding moves the end of a block of input to another byte of the row. */
static void nothing_changes_at_the_edge_of_a_buffer(void **state) {
    (void)state;
    enum { ROWS = 9000 };
    static const char row[] = "12.5,\"é\r\n€\"\r\n";
    char *text = malloc(ROWS * sizeof row);
    for (int padding = 1; padding < (int)sizeof row; padding++) {
        char *end = text + sprintf(text, "%*d,b\r\n", padding, 1);
        for (int i = 1; i < ROWS; i++) {
            end = stpcpy(end, row);
        }
        psbc_data *data = read_text(text, "", NULL);
        assert_int_equal(data->rows, ROWS);
        assert_int_equal(data->class_count, 2);
        assert_string_equal(data->classes[1], "é\n€");
        psbc_data_free(data);
    }
    free(text);
}

static void the_locale_changes_nothing(void **state) {
    (void)state;
    if (!setlocale(LC_ALL, "de_DE.UTF-8")) {
        skip();
    }
    assert_reads_as("1.5,0.5\n2.50000000000000000000001,1.5\n", "", NULL, "0.5: 1.5; 1.5: 2.5");
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_the_same_rows),
        cmocka_unit_test(quotes_hold_delimiters_quotes_and_line_breaks),
        cmocka_unit_test(a_stray_quote_does_not_swallow_rows),
        cmocka_unit_test(ragged_rows_are_refused),
        cmocka_unit_test(an_odd_first_row_is_still_a_row),
        cmocka_unit_test(unclear_separators_are_not_guessed_silently),
        cmocka_unit_test(flags_override_the_guesses),
        cmocka_unit_test(encodings_are_detected),
        cmocka_unit_test(nothing_changes_at_the_edge_of_a_buffer),
        cmocka_unit_test(the_locale_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
