/* Data and tables in memory, and schemas in model files. */
#include "support/reading.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void wrapped_arrays_are_checked(void **state) {
    (void)state;
    float values[] = {1, NAN, 3, INFINITY};
    psbc_data *data = NULL;
    assert_int_equal(psbc_data_wrap(values, PSBC_FLOAT32, 2, 2, &data), PSBC_BAD_DATA);
    assert_mentions(psbc_last_error(), "row 2, column 2 is infinite");
    values[3] = 4;
    assert_int_equal(psbc_data_wrap(values, PSBC_FLOAT32, 2, 2, &data), PSBC_OK);
    assert_int_equal(psbc_data_set_labels(data, (int32_t[]){1, 0}, NULL, 2), PSBC_OK);
    assert_int_equal(psbc_data_set_labels(data, (int32_t[]){2, 0}, NULL, 2), PSBC_BAD_DATA);
    assert_int_equal(psbc_data_set_labels(data, (int32_t[]){0, 1}, (const char *[]){"a", "a"}, 2),
                     PSBC_BAD_DATA);
    assert_int_equal(
        psbc_data_set_labels(data, (int32_t[]){0, 1}, (const char *[]){"a", "\xff"}, 2),
        PSBC_BAD_DATA);
    assert_int_equal(psbc_data_set_weights(data, (float[]){1, -1}), PSBC_BAD_DATA);
    assert_int_equal(psbc_data_set_shape(data, 2, 2, 1), PSBC_BAD_DATA);
    assert_rows(data, "1: 1 nan; 0: 3 4");
    psbc_data_free(data);
}

static void the_summary_says_what_was_understood(void **state) {
    (void)state;
    psbc_data *data = read_text("x;c;y\n1,5;p;a\n;q;b\n3;?;a\n", "", NULL);
    char *json = NULL;
    assert_int_equal(psbc_data_describe(data, &json), PSBC_OK);
    assert_mentions(json, "3 rows of CSV (semicolons, decimal commas, a header); labels in column "
                          "'y': 2 classes (a, b); 1 numeric column, 1 categorical column (3 "
                          "features); 2 missing cells");
    assert_int_equal(schema_column_around(data->schema, 0).count, 1);
    assert_int_equal(schema_column_around(data->schema, 2).count, 2);
    psbc_free(json);
    psbc_data_free(data);
}

static void a_table_is_encoded_as_its_csv_is(void **state) {
    (void)state;
    psbc_table *table = NULL;
    assert_int_equal(psbc_table_new(3, &table), PSBC_OK);
    assert_int_equal(psbc_table_add_numbers(table, "x", (double[]){1.5, NAN, 3}), PSBC_OK);
    const char *const towns[] = {" Rome", "unused", "Oslo"};
    assert_int_equal(psbc_table_add_categories(table, "town", (int32_t[]){0, 2, -1}, towns, 3),
                     PSBC_OK);
    assert_int_equal(psbc_table_add_numbers(table, "x", (double[]){0, 0, 0}), PSBC_BAD_DATA);
    assert_int_equal(psbc_table_add_categories(table, "z", (int32_t[]){0, 3, 0}, towns, 3),
                     PSBC_BAD_DATA);
    psbc_data *frame = NULL;
    assert_int_equal(psbc_table_encode(table, NULL, NULL, &frame), PSBC_OK);
    assert_rows(frame, "1.5 0 1; nan 1 0; 3 nan nan");
    psbc_data *file = read_text("x,town,y\n1.5,Rome,a\n,Oslo,b\n3,,a\n", "", NULL);
    assert_int_equal(schema_check_match(frame->schema, file->schema), PSBC_OK);
    assert_int_equal(data_set_classes(frame, (const char *[]){"a", "b"}, 2), PSBC_OK);
    assert_reads_as("town,y,x\nOslo,b,7\n", "", frame, "b: 7 1 0");
    psbc_data_free(file);
    psbc_data_free(frame);
    psbc_table_free(table);
}

static void a_tables_numbers_are_never_ids(void **state) {
    (void)state;
    psbc_table *table = NULL;
    psbc_data *data = NULL;
    assert_int_equal(psbc_table_new(4, &table), PSBC_OK);
    assert_int_equal(psbc_table_add_numbers(table, "id", (double[]){1, 2, 3, 4}), PSBC_OK);
    assert_int_equal(psbc_table_encode(table, NULL, NULL, &data), PSBC_OK);
    assert_rows(data, "1; 2; 3; 4");
    psbc_data_free(data);
    psbc_table_free(table);
}

static void data_must_mean_what_the_model_expects(void **state) {
    (void)state;
    psbc_data *named = read_text("p,q,y\n1,2,a\n3,4,b\n", "", NULL);
    psbc_data *swapped = read_text("q,p,y\n1,2,a\n3,4,b\n", "", NULL);
    psbc_data *coded = read_text("c,y\nu,a\nv,b\n", "", NULL);
    struct schema *plain = NULL;
    assert_int_equal(schema_plain(2, &plain), PSBC_OK);
    assert_int_equal(schema_check_match(named->schema, plain), PSBC_OK);
    assert_int_equal(schema_check_match(plain, named->schema), PSBC_OK);
    assert_int_equal(schema_check_match(named->schema, swapped->schema), PSBC_BAD_DATA);
    assert_int_equal(schema_check_match(coded->schema, plain), PSBC_BAD_DATA);
    schema_free(plain);
    psbc_data_free(named);
    psbc_data_free(swapped);
    psbc_data_free(coded);
}

static void a_damaged_schema_is_refused(void **state) {
    (void)state;
    static const char *const damage[][2] = {
        {"\"features\":3", "\"features\":4"},
        {"\"first\":1", "\"first\":0"},
        {"\"count\":2", "\"count\":9"},
        {"\"position\":1", "\"position\":7"},
        {"\"position\":1", "\"position\":0"},
        {"\"table_width\":3", "\"table_width\":0"},
        {"\"target_position\":2", "\"target_position\":1"},
        {"\"numeric\"", "\"complex\""},
        {"\"u\",", "\"v\","},
        {"\"spellings\":{}", "\"spellings\":{\" u\":2}"},
        {"\"spellings\":{}", "\"spellings\":[]"},
        {"\"shape\":null", "\"shape\":[2,2,1]"},
    };
    psbc_data *data = read_text("x,c,y\n1,u,a\n2,v,b\n", "", NULL);
    json_t *sound = schema_to_json(data->schema);
    char *text = json_dumps(sound, JSON_COMPACT);
    struct schema *schema = NULL;
    assert_int_equal(schema_from_json(sound, &schema), PSBC_OK);
    json_t *again = schema_to_json(schema);
    assert_true(json_equal(sound, again));
    schema_free(schema);
    for (size_t i = 0; i < COUNT_OF(damage); i++) {
        const char *place = strstr(text, damage[i][0]);
        assert_non_null(place);
        json_t *changed = json_sprintf("%.*s%s%s", (int)(place - text), text, damage[i][1],
                                       place + strlen(damage[i][0]));
        json_t *object = json_loads(json_string_value(changed), 0, NULL);
        assert_non_null(object);
        assert_int_equal(schema_from_json(object, &schema), PSBC_BAD_DATA);
        assert_null(schema);
        json_decref(object);
        json_decref(changed);
    }
    free(text);
    json_decref(again);
    json_decref(sound);
    psbc_data_free(data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrapped_arrays_are_checked),
        cmocka_unit_test(the_summary_says_what_was_understood),
        cmocka_unit_test(a_table_is_encoded_as_its_csv_is),
        cmocka_unit_test(a_tables_numbers_are_never_ids),
        cmocka_unit_test(data_must_mean_what_the_model_expects),
        cmocka_unit_test(a_damaged_schema_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
