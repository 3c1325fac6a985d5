/* Which columns become features, and which of a file's are a model's. */
#include "support/reading.h"

#include <stdio.h>

/* Two columns and a label, where the first column is `value(row)`. */
static size_t features_with(int (*value)(int), const char *header, const char *flags) {
    char text[2048];
    char *end = text + sprintf(text, "%s", header);
    for (int row = 0; row < 40; row++) {
        end +=
            sprintf(end, "%d,0.%d,%c\n", value(row), row % 7, "aab"[row % 3] + (row % 4 == 0) * 2);
    }
    psbc_data *data = read_text(text, flags, NULL);
    const size_t features = psbc_data_features(data);
    psbc_data_free(data);
    return features;
}

static int counting(int row) {
    return 1001 + row;
}
static int falling(int row) {
    return 40 - row;
}
static int with_gaps(int row) {
    return row + row / 5 * 3;
}
static int shuffled(int row) {
    return row * 17 % 40;
}
static int sorted_ages(int row) {
    return 20 + row / 2;
}
static int squares(int row) {
    return row * row;
}

static void a_counter_of_rows_is_left_out_whatever_its_name(void **state) {
    (void)state;
    assert_int_equal(features_with(counting, "", ""), 1);
    assert_mentions(latest_notices(),
                    "column 1 is left out, as it numbers the rows; --numeric 1 keeps it");
    assert_int_equal(features_with(counting, "Lfd. Nr.,x,y\n", "classes=a,b"), 1);
    assert_int_equal(features_with(falling, "", ""), 1);
    assert_int_equal(features_with(with_gaps, "", ""), 1);
    assert_int_equal(features_with(shuffled, "", ""), 1);
}

static void other_columns_in_order_are_kept(void **state) {
    (void)state;
    assert_int_equal(features_with(counting, "", "numeric=1"), 2);
    assert_int_equal(features_with(counting, "", "shape=2"), 2);
    assert_int_equal(features_with(counting, "", "ignore=2"), 1);
    assert_int_equal(features_with(sorted_ages, "", ""), 2);
    assert_int_equal(features_with(squares, "", ""), 2);
    assert_string_equal(latest_notices(), "");
}

static void a_column_that_taught_nothing_blocks_nothing(void **state) {
    (void)state;
    psbc_data *trained = read_text("x,empty,same,word,y\n1,,7,w,a\n2,,7,w,b\n", "", NULL);
    assert_reads_with("x,empty,same,word\n3,late,inf,new\n", "", trained, "3 nan nan nan", NULL);
    assert_reads_with("x,other\n3,4\n", "", trained, "3 nan nan nan", NULL);
    psbc_data_free(trained);
    trained = read_text("x,tick,y\n1,,a\n2,1,b\n", "", NULL);
    assert_refused("x,other\n3,4\n", "", trained, "needs a column 'tick'");
    psbc_data_free(trained);
}

static void a_guessed_place_is_told(void **state) {
    (void)state;
    psbc_data *trained = read_text("0.5,1.5,a\n2.5,3.5,b\n", "", NULL);
    assert_reads_with("7,0.1,a\n8,0.2,b\n", "", trained, "a: 7 0.1; b: 8 0.2", NULL);
    assert_reads_with(",0,1\n0,1,2\n1,3,4\n", "", trained, "1 2; 3 4", "taken for column names");
    assert_reads_with("0,1\n0.5,2.0\n1.5,4.0\n", "", trained, "0.5 2; 1.5 4",
                      "taken for column names");
    psbc_data_free(trained);
    trained = read_text("9,0.5,1.5,a\n4,2.5,3.5,b\n", "ignore=1", NULL);
    assert_reads_with("6,0.1,0.2\n3,0.3,0.4\n", "", trained, "0.1 0.2; 0.3 0.4", NULL);
    assert_reads_with("0.1,0.2,b\n0.3,0.4,a\n", "", trained, "b: 0.1 0.2; a: 0.3 0.4",
                      "took column 3 for the labels");
    psbc_data_free(trained);
}

static void names_that_are_numbers_are_names(void **state) {
    (void)state;
    psbc_data *trained = read_text("2020,2021,y\n0.5,1.5,a\n2.5,3.5,b\n", "header=yes", NULL);
    assert_reads_as("2021,2020\n1.5,2.5\n", "", trained, "2.5 1.5");
    psbc_data_free(trained);
    trained = read_text("0,1,y\n0.5,1.5,a\n2.5,3.5,b\n", "header=yes", NULL);
    assert_reads_with("p,q\n1.5,2.5\n", "", trained, "1.5 2.5", "other names than the model");
    psbc_data_free(trained);
}

#define ZERO_BASED "# Column indices are zero-based\n"
#define ONE_BASED "# Column indices are one-based\n"

static void a_libsvm_file_may_state_its_base(void **state) {
    (void)state;
    psbc_data *trained = read_text(ZERO_BASED "1 1:2\n0 2:3\n", "", NULL);
    assert_rows(trained, "1: 0 2 0; 0: 0 0 3");
    assert_reads_with(ONE_BASED "1 1:5\n", "", trained, "1: 5 0 0", NULL);
    psbc_data_free(trained);
    trained = read_text("1 1:2\n0 2:3\n", "", NULL);
    assert_reads_with(ZERO_BASED "1 1:5\n", "", trained, "1: 5 0",
                      "says that its indices start at 0");
    psbc_data_free(trained);
    assert_reads_with("1 1:2\n0 2:3\n", "feature_count=3", NULL, "1: 2 0 0; 0: 0 3 0",
                      "under either numbering");
    assert_reads_with("1 1:2\n0 3:3\n", "shape=3", NULL, "1: 2 0 0; 0: 0 0 3", NULL);
}

static void an_input_option_without_effect_is_told(void **state) {
    (void)state;
    assert_reads_with("1 1:2\n0 1:3\n", "decimal=comma", NULL, "1: 2; 0: 3",
                      "--decimal has no effect*LIBSVM");
    psbc_data *trained = read_text("x,y\n1,a\n2,b\n", "first_index=0", NULL);
    assert_mentions(latest_notices(), "--first-index has no effect*CSV");
    assert_reads_with("x,y\n1,a\n", "categorical=x", trained, "a: 1",
                      "--categorical has no effect");
    assert_reads_with("x,y\n1,a\n", "ignore=x", trained, "a: 1", "--ignore has no effect");
    psbc_data_free(trained);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_counter_of_rows_is_left_out_whatever_its_name),
        cmocka_unit_test(other_columns_in_order_are_kept),
        cmocka_unit_test(a_column_that_taught_nothing_blocks_nothing),
        cmocka_unit_test(a_guessed_place_is_told),
        cmocka_unit_test(names_that_are_numbers_are_names),
        cmocka_unit_test(a_libsvm_file_may_state_its_base),
        cmocka_unit_test(an_input_option_without_effect_is_told),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
