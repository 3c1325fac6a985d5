/* A value keeps its meaning, however it is written. */
#include "support/reading.h"

#include "base/memory.h"
#include "data/cells/cell.h"
#include "data/cells/durations.h"

#include <math.h>
#include <stdio.h>

static void each_built_in_format_of_a_spreadsheet_is_read(void **state) {
    (void)state;
    static const char *const cells[][2] = {{"\"1,234.50\"", "1234.5"},
                                           {"\"($1,234)\"", "-1234"},
                                           {"\" $ (1,234.00)\"", "-1234"},
                                           {"\" $1,234.00 \"", "1234"},
                                           {" $-   ", "0"},
                                           {" -   ", "0"},
                                           {"- €", "0"},
                                           {"12.50%", "0.125"},
                                           {"(5%)", "-0.05"},
                                           {"1.23E+04", "12300"},
                                           {"1.5E+01%", "0.15"},
                                           {"2 1/4", "2.25"},
                                           {"-3/16", "-0.1875"},
                                           {"1:30 PM", "48600"},
                                           {"12:05:07 AM", "307"},
                                           {"13:30", "48600"},
                                           {"37:30:05", "135005"},
                                           {"30:05.5", "1805.5"},
                                           {"\"₹1,23,456\"", "123456"},
                                           {"R$ 12", "12"},
                                           {"12 zł", "12"},
                                           {"CHF 1'200", "1200"}};
    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        char file[256];
        snprintf(file, sizeof file, "k,x,y\n5,%s,a\n3,0,b\n", cells[i][0]);
        psbc_data *data = read_text(file, "", NULL);
        assert_rows(data, phrase("a: 5 %s; b: 3 0", cells[i][1]).text);
        psbc_data_free(data);
    }
}

static void each_built_in_date_is_read(void **state) {
    (void)state;
    static const char *const same[][2] = {{"19-Mar-24", "2024-03-19"},
                                          {"Mar-24", "2024-03-01"},
                                          {"March 2024", "2024-03-01"},
                                          {"2024-03", "2024-03-01"},
                                          {"19-Mar", "2000-03-19"},
                                          {"Tuesday, March 19, 2024", "2024-03-19"},
                                          {"3/19/24 1:30 PM", "2024-03-19T13:30"},
                                          {"1900-01-01 00:00:00+00:09:21", "1899-12-31 23:50:39"}};
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_true(text_to_date(same[i][0], 0).seconds[0] ==
                    text_to_date(same[i][1], 0).seconds[0]);
    }
    static const char *const words[] = {"May", "May 5", "10-12", "2024-13", "1234-05", "Monday"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        assert_true(isnan(text_to_date(words[i], 0).seconds[DATES_DAY_FIRST]));
    }
}

static void durations_are_seconds(void **state) {
    (void)state;
    assert_true(text_to_duration("-1 days +23:00:00") == -3600);
    assert_true(text_to_duration("1 day, 2:00:00.5") == 93600.5);
    assert_true(text_to_duration("3 days") == 259200);
    assert_true(text_to_duration("-P1DT2H30M1.5S") == -95401.5);
    static const char *const words[] = {"16:9", "1:100", "12:60",     "13:00 PM", "P",     "P1M",
                                        "PT",   "P1",    "3 daisies", "1.5:30",   "Paris", ""};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        assert_true(isnan(text_to_duration(words[i])));
    }
}

static void markers_are_missing_among_numbers_and_categories_among_words(void **state) {
    (void)state;
    static const char *const markers[] = {"None", "#DIV/0!", "#VALUE!", "-",        ".",
                                          ".b",   "-1.#IND", "missing", "#N/A N/A", "####"};
    for (size_t i = 0; i < COUNT_OF(markers); i++) {
        char file[256];
        snprintf(file, sizeof file, "x,d,y\n%s,1970-01-02,a\n2.5,%s,b\n4,1970-01-03,a\n",
                 markers[i], markers[i]);
        assert_reads_with(file, "", NULL, "a: nan 86400; b: 2.5 nan; a: 4 172800", NULL);
    }
    assert_reads_with("c,y\nNone,a\nBrick,b\n-,a\n", "", NULL, "a: 0 0 1; b: 0 1 0; a: 1 0 0",
                      NULL);
    assert_reads_with("x,y\n1,a\n2,#REF!\n3,b\n", "", NULL, "a: 1; b: 3", "1 row without a label");
}

static void a_lost_or_gained_percent_sign_is_noticed(void **state) {
    (void)state;
    psbc_data *trained = read_text("r,y\n12%,a\n90%,b\n", "", NULL);
    assert_reads_with("r\n40%\n0\n", "", trained, "0.4; 0", NULL);
    assert_reads_with("r\n1\n40\n", "", trained, "0.01; 0.4", "line 2: '1'*lacks the % sign*as 1%");
    assert_reads_with("r\n0.4\n1\n", "", trained, "0.4; 1", "'0.4'*as 40%");
    psbc_data_free(trained);
    trained = read_text("r,y\n12,a\n90,b\n", "", NULL);
    assert_reads_with("r\n40%\n", "", trained, "0.4", "'40%'*trained on bare numbers");
    assert_reads_with("r\n$40\n", "", trained, "40", NULL);
    psbc_data_free(trained);
    assert_reads_with("r,y\n12%,a\n90,b\n", "", NULL, "a: 0.12; b: 90",
                      "1 number without its % sign");
}

static void mixed_currencies_are_noticed(void **state) {
    (void)state;
    assert_reads_with("p,y\n$5,a\n7,b\n¥900,a\n", "", NULL, "a: 5; b: 7; a: 900",
                      "mixes '$' with '¥' (first at line 4)");
    psbc_data *trained = read_text("p,y\n5 EUR,a\n7 EUR,b\n", "", NULL);
    assert_reads_with("p\n6 EUR\n8\n", "", trained, "6; 8", NULL);
    assert_reads_with("p\n£6\n", "", trained, "6", "'£6'*numbers in EUR");
    psbc_data_free(trained);
}

static int last_year_of(int first, int last, int step, bool *unsure) {
    bool years[100] = {false};
    for (int year = first; year <= last; year += step) {
        years[year % 100] = true;
    }
    return last_year_for(years, 2026, unsure);
}

static void years_of_two_digits_get_their_century_from_the_column(void **state) {
    (void)state;
    static const struct {
        int first, last, step;
        bool unsure;
    } columns[] = {{1955, 1984, 1, true},  {1930, 2005, 7, true},  {1927, 2026, 1, true},
                   {2015, 2026, 1, false}, {1975, 1999, 1, false}, {2024, 2035, 1, true},
                   {1940, 1960, 1, true}};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        bool unsure = false;
        const int last = last_year_of(columns[i].first, columns[i].last, columns[i].step, &unsure);
        assert_true(last >= columns[i].last && last - 99 <= columns[i].first);
        assert_int_equal(unsure, columns[i].unsure);
    }
    psbc_data *trained = read_text("d,y\n12/31/69,a\n3/19/66,b\n", "", NULL);
    assert_reads_as("d\n12/31/68\n", "", trained, "-3.16224e+07");
    psbc_data_free(trained);
}

static void codes_that_a_number_would_merge_stay_apart(void **state) {
    (void)state;
    psbc_data *trained = read_text("x,y\n1,1.1\n5,1.10\n2,1.2\n", "many_classes=true", NULL);
    assert_rows(trained, "1.1: 1; 1.10: 5; 1.2: 2");
    assert_mentions(latest_notices(), "'1.1' and '1.10' count as different");
    assert_reads_as("x,y\n1,1.10\n2,1.1\n3,1.20\n", "", trained, "1.10: 1; 1.1: 2; 1.2: 3");
    psbc_data_free(trained);
    assert_reads_with("x,y\n1,2.9\n5,2.10\n", "", NULL, "2.9: 1; 2.10: 5", NULL);
    assert_reads_with("x,y\n1,0.50\n5,0.25\n", "", NULL, "0.5: 1; 0.25: 5", NULL);
    assert_reads_as("c,y\n1.1,a\n1.10,b\n", "categorical=c", NULL, "a: 1 0; b: 0 1");
    assert_reads_with("c,y\n1152921504606846977,a\n1152921504606846978,b\n", "", NULL,
                      "a: 1 0; b: 0 1", NULL);
}

static void texts_are_compared_after_normalisation(void **state) {
    (void)state;
    psbc_data *trained = read_text("Größe,y\ncafé,né\ncafe\u0301,ne\u0301\nthé,b\n", "", NULL);
    assert_rows(trained, "né: 1 0; né: 1 0; b: 0 1");
    assert_reads_with("GRO\u0308SSE,y\nthe\u0301,ne\u0301\n", "", trained, "né: 0 1", NULL);
    psbc_data_free(trained);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_built_in_format_of_a_spreadsheet_is_read),
        cmocka_unit_test(each_built_in_date_is_read),
        cmocka_unit_test(durations_are_seconds),
        cmocka_unit_test(markers_are_missing_among_numbers_and_categories_among_words),
        cmocka_unit_test(a_lost_or_gained_percent_sign_is_noticed),
        cmocka_unit_test(mixed_currencies_are_noticed),
        cmocka_unit_test(years_of_two_digits_get_their_century_from_the_column),
        cmocka_unit_test(codes_that_a_number_would_merge_stay_apart),
        cmocka_unit_test(texts_are_compared_after_normalisation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
