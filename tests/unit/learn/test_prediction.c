/* Predicting, evaluating and explaining. */
#include "support/networks.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

static struct random dice = {6};
static atomic_size_t allocations;

#if defined(__SANITIZE_ADDRESS__)
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *));

static void count_allocation(const volatile void *memory, size_t size) {
    (void)memory;
    (void)size;
    allocations++;
}

static void ignore_release(const volatile void *memory) {
    (void)memory;
}

__attribute__((constructor)) static void watch_allocations(void) {
    __sanitizer_install_malloc_and_free_hooks(count_allocation, ignore_release);
}
#else
void *__libc_calloc(size_t count, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

/* Exported, so that other libraries are counted too. */
#pragma GCC visibility push(default)
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
void *calloc(size_t count, size_t size) {
    allocations++;
    return __libc_calloc(count, size);
}

int posix_memalign(void **memory, size_t alignment, size_t size) {
    allocations++;
    *memory = __libc_memalign(alignment, size);
    return *memory == NULL;
}

void *malloc(size_t size) {
    allocations++;
    return __libc_memalign(16, size);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility pop
#endif

static const struct {
    const char *flags;
    struct row_sizes shape;
} kinds[] = {
    {"model=paper committee=3", {4, 5, 1}},
    {"model=additive eps=0.5 diffusion=2d", {4, 5, 1}},
    {"species=16 layers=3 committee=2 vote=hard", {4, 5, 1}},
    {"species=16 committee=2", {0, 20, 0}},
};

static void a_row_scores_the_same_alone_and_nothing_is_allocated(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        const size_t classes = 2 + i % 2;
        psbc_data *data = random_data(&dice, 70, kinds[i / 2].shape, classes, 0.2, PSBC_UINT8);
        psbc_model *model =
            trained_model(data, options_of("epochs=1 %s", kinds[i / 2].flags), NULL);
        psbc_predictor *predictor = NULL;
        const size_t at_first = allocations;
        assert_ok(psbc_predictor_new(model, 2, &predictor));
        assert_true(allocations > at_first);
        double together[70 * 3];
        double alone[70 * 3];
        int32_t labels[70];
        assert_ok(psbc_predict(predictor, data, NULL, together, NULL)); /* starts the threads */
        const size_t before = allocations;
        assert_ok(psbc_predict(predictor, data, labels, together, NULL));
        for (size_t row = 0; row < 70; row++) {
            assert_ok(psbc_predict_rows(predictor, data_row(data, row), PSBC_UINT8, 1, NULL,
                                        alone + row * classes, NULL));
        }
        assert_int_equal(allocations, before);
        assert_memory_equal(together, alone, 70 * classes * sizeof(double));
        for (size_t at = 0; at < 70 * classes; at++) {
            assert_true(alone[at] <= alone[at - at % classes + (size_t)labels[at / classes]]);
        }
        psbc_predictor_free(predictor);
        psbc_model_free(model);
        psbc_data_free(data);
    }
}

static void metrics_follow_from_the_predictions(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 90, (struct row_sizes){0, 3, 0}, 3, 0.3, PSBC_UINT8);
    psbc_model *model = trained_model(data, options_of("model=additive epochs=20"), NULL);
    psbc_predictor *predictor = NULL;
    int32_t labels[90];
    double p[90][3];
    char *text = NULL;
    assert_ok(psbc_predictor_new(model, 2, &predictor));
    assert_ok(psbc_predict(predictor, data, labels, NULL, p[0]));
    assert_ok(psbc_evaluate(predictor, data, &text));
    double confusion[3][3] = {{0}};
    double gaps[15] = {0};
    double wanted[3] = {0};
    for (size_t i = 0; i < 90; i++) {
        assert_float_equal(p[i][0] + p[i][1] + p[i][2], 1, 1e-7);
        confusion[data->labels[i]][labels[i]]++;
        gaps[(size_t)(15 * p[i][labels[i]])] += p[i][labels[i]] - (labels[i] == data->labels[i]);
        wanted[0] -= log(p[i][data->labels[i]]) / 90;
    }
    for (size_t bin = 0; bin < 15; bin++) {
        wanted[1] += fabs(gaps[bin]) / 90;
    }
    json_t *result = json_loads(text, 0, NULL);
    for (size_t k = 0; k < 3; k++) {
        wanted[2] +=
            2 * confusion[k][k] / (30 + confusion[0][k] + confusion[1][k] + confusion[2][k]) / 3;
        assert_int_equal(json_integer_value(json_array_get(
                             json_array_get(json_object_get(result, "confusion"), k), 0)),
                         confusion[k][0]);
    }
    assert_float_equal(json_real_value(json_object_get(result, "log_loss")), wanted[0], 1e-7);
    assert_float_equal(json_real_value(json_object_get(result, "calibration_error")), wanted[1],
                       1e-7);
    assert_float_equal(json_real_value(json_object_get(result, "macro_f1")), wanted[2], 1e-7);
    json_decref(result);
    psbc_free(text);
    psbc_predictor_free(predictor);
    psbc_model_free(model);
    psbc_data_free(data);
}

static void explanations_find_the_feature_that_decides(void **state) {
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        const size_t classes = 2 + i % 2;
        psbc_data *data =
            random_data(&dice, 600, (struct row_sizes){0, 5, 0}, classes, 0, PSBC_UINT8);
        uint8_t *values = data->storage;
        values[3] = 255;
        for (size_t row = 0; row < 600; row++) {
            data->labels[row] = (int32_t)(values[row * 5 + 3] * classes / 256);
        }
        psbc_model *model = trained_model(
            data, options_of("model=%s epochs=20 committee=1", i < 2 ? "additive" : "mixture"),
            NULL);
        psbc_predictor *predictor = NULL;
        double effects[5];
        double reversed[5];
        double importances[5];
        assert_ok(psbc_predictor_new(model, 1, &predictor));
        assert_ok(psbc_explain(predictor, data, 0, classes - 1, classes - 2, effects));
        assert_ok(psbc_explain(predictor, data, 0, classes - 2, classes - 1, reversed));
        assert_ok(psbc_importances(predictor, data, 50, importances));
        assert_true(effects[3] > 3 * fabs(effects[0]) && importances[3] > 0.6);
        assert_float_equal(effects[3], -reversed[3], 1e-6);
        psbc_predictor_free(predictor);
        psbc_model_free(model);
        psbc_data_free(data);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_row_scores_the_same_alone_and_nothing_is_allocated),
        cmocka_unit_test(metrics_follow_from_the_predictions),
        cmocka_unit_test(explanations_find_the_feature_that_decides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
