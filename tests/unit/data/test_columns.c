/* What becomes of each column, in training and with a model. */
#include "support/reading.h"

static void missing_cells_are_nan(void **state) {
    (void)state;
    assert_reads_as("x,c,y\n,p,a\nNA,?,b\nNaN,q,a\n4,,b\n", "", NULL,
                    "a: nan 1 0; b: nan nan nan; a: nan 0 1; b: 4 nan nan");
    psbc_data *trained =
        read_text("x,c,y\n-9.0,NA,a\nnone,EU,b\n3,EU,a\n", "missing=-9,none not_missing=NA", NULL);
    assert_rows(trained, "a: nan 0 1; b: nan 1 0; a: 3 1 0");
    assert_reads_as("x,c\n-9,NA\n", "", trained, "nan 0 1");
    psbc_data_free(trained);
}

static void bytes_stay_bytes_until_a_value_is_not_one(void **state) {
    (void)state;
    psbc_data *data = read_text("0,p,a\n255,q,b\n3,p,a\n", "", NULL);
    assert_int_equal(data->type, PSBC_UINT8);
    psbc_data_free(data);
    assert_reads_as("0,a\n255,b\n256,a\n", "", NULL, "a: 0; b: 255; a: 256");
    assert_reads_as("0,a\n255,b\n-1,a\n", "", NULL, "a: 0; b: 255; a: -1");
    assert_reads_as("0,a\n255,b\n0.001,a\n", "", NULL, "a: 0; b: 255; a: 0.001");
}

static void a_stray_word_is_reported_with_its_line(void **state) {
    (void)state;
    const char *text = "age,y\n31,a\n4o,b\n25,a\n";
    assert_refused(text, "", NULL, "line 3: '4o' in column 'age'*--missing*--categorical 'age'");
    assert_reads_as(text, "categorical=age", NULL, "a: 0 1 0; b: 0 0 1; a: 1 0 0");
    assert_reads_as(text, "missing=4o", NULL, "a: 31; b: nan; a: 25");
    assert_refused("4o,1,a\n31,2,b\n25,3,a\n", "", NULL, "line 1: '4o'");
    assert_refused("4o,a\n31,b\n25,a\n", "", NULL, "line 1: '4o'");
    assert_refused("x,y\n1e39,a\n1,b\n", "", NULL, "line 2*too large for float32");
}

static void a_real_mixture_is_categorical_with_a_notice(void **state) {
    (void)state;
    assert_reads_as("doors,y\n2,a\nmore,b\n2.0,a\nmore,b\nmore,a\n", "", NULL,
                    "a: 1 0; b: 0 1; a: 1 0; b: 0 1; a: 0 1");
    assert_mentions(latest_notices(), "'doors' mixes numbers with words ('more' at line 3)");
}

static void rare_and_unseen_categories_count_as_missing(void **state) {
    (void)state;
    psbc_data *trained = read_text("c,y\nr,a\nq,b\nr,a\np,b\nq,a\n", "max_categories=2", NULL);
    assert_rows(trained, "a: 0 1; b: 1 0; a: 0 1; b: nan nan; a: 1 0");
    assert_mentions(latest_notices(), "3 categories*--max-categories");
    assert_reads_as("c\nq\nnew\n", "", trained, "1 0; nan nan");
    assert_mentions(latest_notices(), "line 3*'new' in column 'c'*missing");
    psbc_data_free(trained);
}

static size_t features_of(const char *text, const char *flags) {
    psbc_data *data = read_text(text, flags, NULL);
    const size_t features = psbc_data_features(data);
    psbc_data_free(data);
    return features;
}

static void ids_are_left_out_with_a_notice(void **state) {
    (void)state;
    assert_int_equal(features_of(numbered_rows("who,x,y\n", "p%d,5,%d\n", 30), ""), 1);
    assert_mentions(latest_notices(), "'who' is left out*--categorical 'who'");
    assert_int_equal(features_of(numbered_rows("who,x,y\n", "p%d,5,%d\n", 30), "categorical=1"),
                     31);
    assert_int_equal(features_of(numbered_rows("UserId,x,y\n", "%d,5,%d\n", 30), ""), 1);
    assert_int_equal(features_of(numbered_rows("UserId,x,y\n", "%d,5,%d\n", 30), "numeric=1"), 2);
    assert_int_equal(features_of(numbered_rows("acid,x,y\n", "%d7,5,%d\n", 30), ""), 2);
}

static void truths_and_quantities_are_numbers(void **state) {
    (void)state;
    assert_reads_as("t,y\nTRUE,a\nfalse,b\nTrue,a\n", "", NULL, "a: 1; b: 0; a: 1");
    psbc_data *trained = read_text(numbered_rows("w,y\n", "%d.5 kg,%d\n", 30), "", NULL);
    assert_reads_as("w\n7.25 kg\n8\n", "", trained, "7.25; 8");
    assert_refused("w\n7 lb\n", "", trained, "line 2: '7 lb'*not a number");
    psbc_data_free(trained);
}

static void timestamps_keep_their_differences(void **state) {
    (void)state;
    psbc_data *trained = read_text("t,y\n1700000003,a\n1700000001,b\n", "", NULL);
    assert_rows(trained, "a: 2; b: 0");
    assert_reads_as("t\n1700000011\n", "", trained, "10");
    assert_reads_as("1700000003\n1700000001\n", "no_target=true", NULL, "1.7e+09; 1.7e+09");
    psbc_data_free(trained);
}

static void dates_are_seconds_unless_they_are_ambiguous(void **state) {
    (void)state;
    psbc_data *trained = read_text("d,y\n13/01/1970,a\n02/01/1970,b\n", "", NULL);
    assert_rows(trained, "a: 1036800; b: 86400");
    assert_reads_as("d\n03/01/1970\n1970-01-02\n", "", trained, "172800; 86400");
    assert_refused("d\n01/13/1970\n", "", trained, "line 2*--date-order");
    psbc_data_free(trained);
    const char *unclear = "d,x,y\n01/02/1970,1,a\n01/03/1970,2,b\n";
    assert_reads_as(unclear, "", NULL, "a: 1; b: 2");
    assert_mentions(latest_notices(), "'d' is left out*--date-order");
    assert_reads_as(unclear, "date_order=mdy", NULL, "a: 86400 1; b: 172800 2");
    assert_refused("d,y\n2024-01-01,a\nsoon,b\n2024-01-02,a\n", "", NULL, "line 3*not a date");
}

static void columns_can_be_ignored_carried_or_weights(void **state) {
    (void)state;
    const char *text = "key,\"a,b\",x,y,w\n007,1,2,p,0.5\n\"k,2\",3,4,q,2\n";
    psbc_data *data = read_text(text, "carry=key ignore=\"a,b\" weight_column=w", NULL);
    assert_rows(data, "p: 2; q: 4");
    assert_string_equal(psbc_data_carried_name(data, 0), "key");
    assert_string_equal(psbc_data_carried_cell(data, 0, 0), "007");
    assert_string_equal(psbc_data_carried_cell(data, 1, 0), "k,2");
    assert_true(data->weights[0] == 0.5F && data->weights[1] == 2);
    psbc_data_free(data);
    assert_refused("x,w,y\n1,-1,a\n2,1,b\n", "weight_column=w", NULL, "line 2*weight '-1'");
    assert_refused(text, "ignore=z", NULL, "no column 'z' for --ignore*key");
}

static void a_models_columns_are_matched_by_name(void **state) {
    (void)state;
    psbc_data *trained = read_text("age,pay,y\n30,100,a\n40,200,b\n", "", NULL);
    assert_reads_as("pay,age\n5,6\n", "", trained, "6 5");
    assert_reads_as("y,extra,pay,age\nb,?,5,6\n", "", trained, "b: 6 5");
    assert_refused("pay,years\n5,6\n", "", trained, "needs a column 'age'");
    assert_refused("age\n5\n", "", trained, "needs a column 'pay'");
    psbc_data_free(trained);
    trained = read_text("net_pay,t,T,y\n1,2,3,a\n4,5,6,b\n", "", NULL);
    assert_reads_as("Y,T,t,Net Pay\nb,7,8,9\n", "", trained, "b: 9 8 7");
    assert_refused("net_pay,T\n1,2\n", "", trained, "needs a column 't'");
    psbc_data_free(trained);
}

static void without_names_columns_are_matched_by_place(void **state) {
    (void)state;
    psbc_data *trained = read_text("a,9,1,2\nb,9,3,4\n", "target=1 ignore=2", NULL);
    assert_reads_as("b,9,5,6\n", "", trained, "b: 5 6");
    assert_reads_as("9,5,6\n", "", trained, "5 6");
    assert_reads_as("5,6\n", "", trained, "5 6");
    assert_reads_as("5,\n", "", trained, "5 nan");
    assert_reads_as("p,q\n5,6\n", "", trained, "5 6");
    assert_reads_as("5,6,a\n", "target=3", trained, "a: 5 6");
    assert_refused("1,2,3,4,5\n", "", trained, "5 columns*takes 2");
    psbc_data_free(trained);
}

static void libsvm_rows_are_the_same_as_a_tables(void **state) {
    (void)state;
    psbc_data *table = read_text("1,0,5\n0,3,0\n", "target=1", NULL);
    psbc_data *sparse = read_text("1 2:5\n0 1:3\n", "", NULL);
    assert_rows(table, "1: 0 5; 0: 3 0");
    assert_rows(sparse, "1: 0 5; 0: 3 0");
    assert_reads_as("1 2:5\n", "", table, "1: 0 5");
    assert_reads_as("1,0,5\n", "target=1", sparse, "1: 0 5");
    psbc_data_free(table);
    psbc_data_free(sparse);
}

static void libsvm_keeps_its_base_and_width(void **state) {
    (void)state;
    psbc_data *trained = read_text("# 0:9\n+1 qid:3 2:7 0:.5 # x\n-1\n\n1.0 1:nan\n", "", NULL);
    assert_rows(trained, "1: 0.5 0 7; -1: 0 0 0; 1: 0 nan 0");
    assert_reads_as("1 1:4\n", "", trained, "1: 0 4 0");
    assert_reads_as("-1\n1\n", "", trained, "-1: 0 0 0; 1: 0 0 0");
    assert_reads_as("1 2:4 2000000000:1\n", "", trained, "1: 0 0 4");
    assert_mentions(latest_notices(), "index 2000000000*ignored");
    psbc_data_free(trained);
    trained = read_text("1 1:2\n0 2:1\n", "feature_count=3", NULL);
    assert_rows(trained, "1: 2 0 0; 0: 0 1 0");
    assert_refused("1 0:4\n", "", trained, "line 1*--first-index 0");
    psbc_data_free(trained);
    assert_reads_as("1 1:2\n0 1:1\n", "first_index=0", NULL, "1: 0 2; 0: 0 1");
    assert_refused("1 1:2\n0 1:1 1:2\n", "", NULL, "line 2*index 1 comes twice");
    assert_refused("1 1:2\n0 1:x\n", "", NULL, "line 2*'1:x'");
    assert_refused("1,2 1:2\n0 1:1\n", "", NULL, "line 1*several labels");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(missing_cells_are_nan),
        cmocka_unit_test(bytes_stay_bytes_until_a_value_is_not_one),
        cmocka_unit_test(a_stray_word_is_reported_with_its_line),
        cmocka_unit_test(a_real_mixture_is_categorical_with_a_notice),
        cmocka_unit_test(rare_and_unseen_categories_count_as_missing),
        cmocka_unit_test(ids_are_left_out_with_a_notice),
        cmocka_unit_test(truths_and_quantities_are_numbers),
        cmocka_unit_test(timestamps_keep_their_differences),
        cmocka_unit_test(dates_are_seconds_unless_they_are_ambiguous),
        cmocka_unit_test(columns_can_be_ignored_carried_or_weights),
        cmocka_unit_test(a_models_columns_are_matched_by_name),
        cmocka_unit_test(without_names_columns_are_matched_by_place),
        cmocka_unit_test(libsvm_rows_are_the_same_as_a_tables),
        cmocka_unit_test(libsvm_keeps_its_base_and_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
