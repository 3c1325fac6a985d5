/* Any one allocation may fail while a file is read. */
#include "support/failing_malloc.inc"
#include "support/reading.h"

#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>

static psbc_status describe_file(const char *path, const psbc_options *options, char **json) {
    psbc_data *data = NULL;
    struct schema *copy = NULL;
    psbc_status status = psbc_data_read(path, options, NULL, &data);
    status = status ? status : schema_copy(data->schema, &copy);
    status = status ? status : psbc_data_describe(data, json);
    schema_free(copy);
    psbc_data_free(data);
    return status;
}

static void fail_each_allocation(const char *path, const psbc_options *options) {
    char *expected = NULL;
    assert_int_equal(describe_file(path, options, &expected), PSBC_OK);
    long refusals = 0;
    for (long doomed = 1, left = 0; left == 0; doomed++) {
        char *json = NULL;
        const long live_before = live;
        countdown = doomed;
        const psbc_status status = describe_file(path, options, &json);
        left = countdown;
        countdown = 0;
        if (status == PSBC_OK) {
            assert_string_equal(json, expected);
        } else {
            assert_int_equal(status, PSBC_NO_MEMORY);
            refusals++;
        }
        psbc_free(json);
        assert_int_equal(live, live_before);
    }
    assert_true(refusals > 20);
    psbc_free(expected);
}

static void a_failed_allocation_is_reported_and_leaks_nothing(void **state) {
    (void)state;
    if (!OWN_MALLOC) {
        skip();
    }
    static const char *const cases[][3] = {
        {"csv/quotes", "carry", "id"},
        {"csv/gzipped", "missing", "x"},
        {"csv/spaces", "classes", "0,1"},
        {"csv/plain", "weight_column", "1"},
        {"csv/plain", "categorical", "2"},
        {"libsvm/ranked", "first_index", "0"},
        {"npy/fortran", "no_target", "true"},
        {"npy/text", "target", "1"},
        {"idx/images", "no_target", "true"},
        {"idx/gzipped", "no_target", "true"},
        {"jsonl/lines", "carry", "id"},
        {"jsonl/nested", "target", "y"},
        {"csv/messages", "missing", "x"},
        {"csv/steps", "series_id", "id"},
        {"csv/steps", "window", "3"},
        {"jsonl/lines", "unlabelled", "tests/fuzz/seeds/jsonl/gzipped"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        psbc_options *options = NULL;
        assert_int_equal(psbc_options_new(&options), PSBC_OK);
        assert_int_equal(psbc_options_set(options, cases[i][1], cases[i][2]), PSBC_OK);
        fail_each_allocation(phrase("tests/fuzz/seeds/%s", cases[i][0]).text, options);
        psbc_options_free(options);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_reported_and_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
