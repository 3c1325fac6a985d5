/* What the text of one cell means. */
#include "support/reading.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/utf8.h"
#include "data/cells/cell.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void assert_parsed_as_strtod(const char *text) {
    const double expected = strtod(text, NULL);
    const double actual = text_to_number(text, '.');
    if (actual != expected || signbit(actual) != signbit(expected)) {
        fail_msg("%s gave %a, not %a", text, actual, expected);
    }
}

static void numbers_round_as_strtod_does(void **state) {
    (void)state;
    struct random random = {1};
    char text[64];
    for (int trial = 0; trial < 100000; trial++) {
        const double value =
            (random_uniform(&random) - 0.5) * pow(10, (double)random_below(&random, 50) - 25);
        const int digits = 1 + (int)random_below(&random, 22);
        snprintf(text, sizeof text, trial % 2 ? "%.*g" : "%.*e", digits, value);
        assert_parsed_as_strtod(text);
        /* Next to a tie between two doubles, rounding twice would go wrong. */
        snprintf(text, sizeof text, "%.18Le", ((long double)value + nextafter(value, 0)) / 2);
        assert_parsed_as_strtod(text);
    }
    static const char *const edges[] = {"9007199254740993",
                                        "1e-400",
                                        "1e400",
                                        "-0",
                                        ".5",
                                        "5.",
                                        "18446744073709551616",
                                        "0.000000000000000000000012345",
                                        "1e99999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        assert_parsed_as_strtod(edges[i]);
    }
}

static void numbers_may_be_decorated(void **state) {
    (void)state;
    static const struct {
        const char *text;
        char mark;
        double value;
    } cases[] = {{"1,234,567.5", '.', 1234567.5},
                 {"1.234,5", ',', 1234.5},
                 {"1 234,5", ',', 1234.5},
                 {"1'234", '.', 1234},
                 {"-$1,200", '.', -1200},
                 {"3,5 €", ',', 3.5},
                 {"(35)", '.', -35},
                 {"12.3%", '.', 0.123},
                 {"−4", '.', -4},
                 {"1,5e3", ',', 1500},
                 {"-Inf", '.', -INFINITY}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(text_to_number(cases[i].text, cases[i].mark) == cases[i].value);
    }
    static const char *const words[] = {
        "",    ".",          "-",          "1e", "1,23", "0,123", "1234,567", "0x10", "1.2.3",
        "12a", "0.1234567:", "0.123/5678", "(3", "$",    "%",     "1 2",      "--1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        assert_true(isnan(text_to_number(words[i], '.')));
    }
}

static void dates_agree_with_gmtime(void **state) {
    (void)state;
    static const char *const formats[] = {"%Y-%m-%dT%H:%M:%SZ",    "%Y/%m/%d %H:%M:%S",
                                          "%d.%m.%Y %T",           "%d %b %Y %T",
                                          "%B %d, %Y %I:%M:%S %p", "%d/%m/%Y %T"};
    struct random random = {2};
    for (size_t trial = 0; trial < 6000; trial++) {
        const time_t moment = (time_t)(random_bits(&random) % 9000000000) - 3000000000;
        struct tm parts;
        char text[64];
        strftime(text, sizeof text, formats[trial % COUNT_OF(formats)], gmtime_r(&moment, &parts));
        assert_true(text_to_date(text, 0).seconds[DATES_DAY_FIRST] == (double)moment);
    }
    assert_true(text_to_date("1970-01-01 01:00+01:00", 0).seconds[DATES_UNSTATED] == 0);
}

static void ambiguous_and_impossible_dates_have_no_value(void **state) {
    (void)state;
    const struct date date = text_to_date("01/02/1970", 0);
    assert_true(isnan(date.seconds[DATES_UNSTATED]));
    assert_true(date.seconds[DATES_DAY_FIRST] == 31 * 86400);
    assert_true(date.seconds[DATES_MONTH_FIRST] == 86400);
    static const char *const others[] = {"2023-02-29",       "2024-13-01",   "1.2.10",
                                         "10.0.0.1",         "2024-01-01 x", "555-12-1234",
                                         "2024-01-01 1:2:.", "1 2 30"};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        assert_true(isnan(text_to_date(others[i], 0).seconds[DATES_DAY_FIRST]));
    }
}

static void utf8_takes_every_character_and_nothing_else(void **state) {
    (void)state;
    for (uint32_t code = 1; code < 0x110100; code += 7) {
        char text[UTF8_MAX_BYTES];
        const size_t length = utf8_encode(code, text);
        assert_int_equal(length == 0, code > 0x10ffff || (code >= 0xd800 && code < 0xe000));
        assert_int_equal(utf8_valid_prefix(text, length), length);
    }
    static const char *const invalid[] = {"\xc0\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80",
                                          "\xe9t",    "\x80",         "\xe2\x82"};
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        assert_false(utf8_is_valid(invalid[i]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_round_as_strtod_does),
        cmocka_unit_test(numbers_may_be_decorated),
        cmocka_unit_test(dates_agree_with_gmtime),
        cmocka_unit_test(ambiguous_and_impossible_dates_have_no_value),
        cmocka_unit_test(utf8_takes_every_character_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
