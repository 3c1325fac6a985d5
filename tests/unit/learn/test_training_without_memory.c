/* Any one allocation may fail while a model with a linear path is trained or continued, and in a
 * review. */
#include "support/failing_malloc.inc"
#include "support/networks.h"
#include "support/reading.h"

#include <stdio.h>
#include <string.h>

static psbc_data *table_of(bool has_text) {
    static const char *const words[] = {"late", "parcel", "my", "refund", "was", "locked"};
    struct random dice = {5};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (size_t row = 0; row < 30; row++) {
        for (size_t i = 0; has_text && i < 6; i++) {
            fprintf(stream, "%s ", words[row % 2 + random_below(&dice, 5)]);
        }
        fprintf(stream, "%s,%.3f,%zu\n", has_text ? "" : words[row % 3],
                random_uniform(&dice) + (double)(row % 2) / 2, row % 2);
    }
    fclose(stream);
    psbc_data *data = read_text(text, "header=no", NULL);
    free(text);
    assert_int_equal(data->text_columns, has_text);
    return data;
}

/* Returns the model that is made when nothing fails, and consumes the options. */
static psbc_model *fail_each_allocation(const psbc_data *data, psbc_options *options,
                                        const psbc_model *start) {
    psbc_model *expected = NULL;
    assert_ok(psbc_train(data, options, start, &expected));
    assert_non_null(expected->committees->linear.network);
    long refusals = 0;
    for (long doomed = 1, left = 0; left == 0; doomed++) {
        psbc_model *model = NULL;
        const long live_before = live;
        countdown = doomed;
        const psbc_status status = psbc_train(data, options, start, &model);
        left = countdown;
        countdown = 0;
        if (status == PSBC_OK ? !same_bytes(model, expected) : status != PSBC_NO_MEMORY) {
            fail_msg("allocation %ld: %s", doomed, status ? psbc_last_error() : "another model");
        }
        refusals += status != PSBC_OK;
        psbc_model_free(model);
        if (live != live_before) {
            fail_msg("allocation %ld: %ld blocks leak", doomed, live - live_before);
        }
    }
    assert_true(refusals > 20);
    psbc_options_free(options);
    return expected;
}

/* Ridge regression is tried only on the table without text. */
static void a_failed_allocation_is_reported_and_leaks_nothing(void **state) {
    (void)state;
    if (!OWN_MALLOC) {
        skip();
    }
    for (int has_text = 0; has_text < 2; has_text++) {
        psbc_data *data = table_of(has_text);
        psbc_model *first = fail_each_allocation(
            data, options_of("linear=0.5 effort=low epochs=1 species=16 threads=1"), NULL);
        psbc_model_free(fail_each_allocation(data, options_of("epochs=1 threads=1"), first));
        psbc_model_free(first);
        psbc_data_free(data);
    }
}

/* Training on the guesses, and then a review. */
static psbc_status learn_and_review(const psbc_data *data, const psbc_options *options,
                                    char **json) {
    psbc_model *model = NULL;
    const psbc_status status = psbc_train(data, options, NULL, &model);
    psbc_model_free(model);
    return status ? status : psbc_review(data, options, json);
}

static void so_it_is_with_unlabelled_rows(void **state) {
    (void)state;
    if (!OWN_MALLOC) {
        skip();
    }
    psbc_data *data = table_of(false);
    psbc_options *options = options_of("model=additive epochs=1 folds=2 threads=1");
    for (size_t row = 6; row < data->rows; row++) {
        data->labels[row] = NO_LABEL;
    }
    char *expected = NULL;
    assert_ok(learn_and_review(data, options, &expected));
    for (long doomed = 1, left = 0; left == 0; doomed++) {
        char *json = NULL;
        const long live_before = live;
        countdown = doomed;
        const psbc_status status = learn_and_review(data, options, &json);
        left = countdown;
        countdown = 0;
        if (status == PSBC_OK ? !expected || strcmp(json, expected) != 0
                              : status != PSBC_NO_MEMORY) {
            fail_msg("allocation %ld: %s", doomed, status ? psbc_last_error() : "another review");
        }
        psbc_free(json);
        assert_int_equal(live, live_before);
    }
    psbc_free(expected);
    psbc_options_free(options);
    psbc_data_free(data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(so_it_is_with_unlabelled_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
