/* From labels to classes. */
#include "support/reading.h"

static void assert_classes(const char *text, const char *flags, const char *expected) {
    psbc_data *data = read_text(text, flags, NULL);
    assert_string_equal(phrase_list((const char **)data->classes, data->class_count).text,
                        expected);
    psbc_data_free(data);
}

static void spellings_of_a_number_are_one_class(void **state) {
    (void)state;
    assert_reads_as("1,-1\n2,+1\n3,1.0\n4,1e0\n", "", NULL, "-1: 1; 1: 2; 1: 3; 1: 4");
    assert_classes("1;1,0\n2;0,5\n3;1\n", "", "0.5, 1");
    assert_classes("1,007\n2,9007199254740993\n3,9007199254740992\n", "",
                   "007, 9007199254740992, 9007199254740993");
}

static void classes_are_ordered_whatever_the_row_order(void **state) {
    (void)state;
    assert_classes("1,10\n2,-3\n3,2\n", "", "-3, 2, 10");
    assert_classes("3,2\n1,10\n2,-3\n", "", "-3, 2, 10");
    assert_classes("1,dog\n2,cat\n3,dog\n", "", "cat, dog");
    assert_classes("1,7\n2,3\n3,5\n", "classes=7.0,3", "3, 7");
}

static void rows_without_a_label_are_left_out_with_a_notice(void **state) {
    (void)state;
    assert_reads_as("1,a\n2,NA\n3,b\n4,\n", "", NULL, "a: 1; b: 3");
    assert_mentions(latest_notices(), "2 rows without a label, the first at line 2");
    assert_classes("1,EU\n2,NA\n", "not_missing=NA", "EU, NA");
}

static void labels_that_differ_only_by_case_get_a_notice(void **state) {
    (void)state;
    assert_classes("1,yes\n2,no\n3,Yes\n4,yes\n", "", "Yes, no, yes");
    assert_mentions(latest_notices(), "'yes' and 'Yes' count as different");
}

static void labels_take_the_models_spelling(void **state) {
    (void)state;
    psbc_data *trained = read_text("1,0\n2,1\n", "", NULL);
    assert_int_equal(data_set_classes(trained, (const char *[]){"0.0", "1.0"}, 2), PSBC_OK);
    assert_reads_as("5,+1\n6,0\n", "", trained, "1.0: 5; 0.0: 6");
    psbc_data_free(trained);
}

static void an_unseen_label_is_named(void **state) {
    (void)state;
    psbc_data *trained = read_text("1,low\n2,high\n", "", NULL);
    assert_refused("1,low\n2,mid\n", "", trained, "line 2: the label 'mid'*--classes");
    assert_reads_as("1,low\n2,mid\n", "classes=low,high", trained, "low: 1");
    assert_refused("1,low.\n2,high.\n", "", trained, "line 1*'low.'*--label-suffix '.'");
    assert_reads_as("1,low.\n2,high.\n", "label_suffix=.", trained, "low: 1; high: 2");
    psbc_data_free(trained);
}

static void labels_that_cannot_be_learned_are_refused(void **state) {
    (void)state;
    assert_refused("", "", NULL, "is empty");
    assert_refused(" \n\n", "", NULL, "is empty");
    assert_refused("x,y\n", "", NULL, "no rows");
    assert_refused("x,y\n1,a\n2,a\n", "", NULL, "column 'y' have only one class (a)");
    assert_refused("1,a\n2,b\n", "classes=a,c", NULL, "--classes lists 'c'");
    assert_refused(numbered_rows("", "5,%d.%d5\n", 12), "", NULL, "continuous*--many-classes");
    assert_refused(numbered_rows("", "5,%d%d00\n", 40), "", NULL, "continuous*--many-classes");
    assert_classes("1,0.5\n2,1.5\n3,2.5\n", "many_classes=true", "0.5, 1.5, 2.5");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_of_a_number_are_one_class),
        cmocka_unit_test(classes_are_ordered_whatever_the_row_order),
        cmocka_unit_test(rows_without_a_label_are_left_out_with_a_notice),
        cmocka_unit_test(labels_that_differ_only_by_case_get_a_notice),
        cmocka_unit_test(labels_take_the_models_spelling),
        cmocka_unit_test(an_unseen_label_is_named),
        cmocka_unit_test(labels_that_cannot_be_learned_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
