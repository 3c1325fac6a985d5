/* The optimisers, early stopping, weights, warm starts, and what makes training repeatable. */
#include "learn/search/kind_choice.h"
#include "learn/train/optimizer.h"
#include "support/networks.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

static struct random dice = {3};
static const struct row_sizes table = {0, 6, 0};
static const struct row_sizes image = {5, 6, 1};

static double factor_under(const char *flags, size_t step) {
    psbc_options *options = options_of("model=paper epochs=10 %s", flags);
    struct settings settings;
    assert_ok(choose_settings(options, (struct shape){0}, PSBC_FLOAT32, &settings));
    psbc_options_free(options);
    return schedule_factor(&settings, step, 100);
}

static void schedules(void **state) {
    (void)state;
    assert_float_equal(factor_under("", 4), 1, 1e-7);
    assert_float_equal(factor_under("", 10), 0.99 * 0.99, 1e-7);
    assert_float_equal(factor_under("decay_unit=epochs lr_decay=0.5", 499), 1, 1e-7);
    assert_float_equal(factor_under("decay_unit=epochs lr_decay=0.5", 500), 0.5, 1e-7);
    assert_float_equal(factor_under("schedule=linear", 750), 0.25, 1e-7);
    assert_float_equal(factor_under("schedule=linear warmup=0.2", 49), 0.25, 1e-7);
    assert_float_equal(factor_under("schedule=linear warmup=0.2", 600), 0.5, 1e-7);
    assert_float_equal(factor_under("schedule=constant", 999), 1, 1e-7);
}

/* Both weights start at 1 with a gradient of 4. */
static void assert_first_step(const char *flags, double w_u, double w_p) {
    psbc_data *data = random_data(&dice, 4, table, 2, 0, PSBC_UINT8);
    struct network *network = started_network(
        data, options_of("model=paper layers=1 npt=1 lr_u=0.1 lr_p=0.01 %s", flags), &dice);
    struct optimizer optimizer = {.epoch_steps = 1,
                                  .gradient = (float[]){4, 4},
                                  .m = (float[2]){0},
                                  .v = (float[2]){0},
                                  .threads = 1};
    network->values[0] = network->values[1] = 1;
    optimizer_step(&optimizer, network);
    assert_float_equal(*values_of(network, "w_u"), w_u, 1e-6);
    assert_float_equal(*values_of(network, "w_p"), w_p, 1e-6);
    network_free(network);
    psbc_data_free(data);
}

static void each_optimiser_takes_its_step(void **state) {
    (void)state;
    assert_first_step("optimizer=adam", 0.9, 0.99);
    assert_first_step("optimizer=sgd", 0.6, 0.96);
    assert_first_step("optimizer=adam weight_decay=2", 0.8, 0.98);
    assert_first_step("optimizer=sgd weight_decay=2", 0.5, 0.95);
}

static double after_three_rounds(double singular_value) {
    for (size_t round = 0; round < 3; round++) {
        singular_value *=
            3.4445 - 4.7750 * pow(singular_value, 2) + 2.0315 * pow(singular_value, 4);
    }
    return singular_value;
}

/* A gradient with one entry in each row and column has those entries as its singular values. */
static void muon_evens_out_each_layers_singular_values(void **state) {
    (void)state;
    enum { SIDE = 16, SQUARE = SIDE * SIDE };
    psbc_data *data = random_data(&dice, 4, image, 2, 0, PSBC_UINT8);
    struct network *network = started_network(
        data, options_of("stages=none layers=2 species=16 lr=0.1 warmup=0 weight_decay=0"), &dice);
    float arrays[4][2048] = {{0}};
    struct optimizer optimizer = {.epoch_steps = 1,
                                  .gradient = arrays[0],
                                  .m = arrays[1],
                                  .v = arrays[2],
                                  .room = arrays[3],
                                  .room_size = 1024,
                                  .threads = 2};
    float *coupling = values_of(network, "coupling");
    float *gradient = gradient_of(network, coupling, optimizer.gradient);
    double wanted[2 * SQUARE] = {0};
    assert_true(network->weight_count <= COUNT_OF(arrays[0]));
    for (size_t layer = 0; layer < 2; layer++) {
        for (size_t i = 0; i < SIDE; i++) {
            const size_t at = layer * SQUARE + i * SIDE + (i + 3) % SIDE;
            gradient[at] = (float)(i + 1) * (layer ? 1e-4F : 1);
            /* The fourth powers from 1 to 16 add up to 243848. The step is rate * lr_scale * 0.2 *
             * sqrt(16). */
            wanted[at] = -0.32 * after_three_rounds((double)(i + 1) / pow(243848, 0.25));
        }
    }
    memset(coupling, 0, COUNT_OF(wanted) * sizeof *coupling);
    optimizer_step(&optimizer, network);
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        assert_float_equal(coupling[i], wanted[i], 1e-5);
    }
    network_free(network);
    psbc_data_free(data);
}

static void early_stopping_restores_the_best_epoch(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 200, image, 2, 0.05, PSBC_UINT8);
    psbc_model *model = trained_model(
        data,
        options_of("model=paper lr=0.3 schedule=constant epochs=200 patience=4 snapshots=true"),
        NULL);
    const struct member *member = model->committees->members;
    const struct network *network = member->network;
    const float *best = member->history + (member->best_epoch - 1) * HISTORY_COLUMNS;
    assert_int_equal(member->epochs, member->best_epoch + 4);
    assert_float_equal(accuracy_on(model, data), best[HISTORY_ACCURACY], 1e-6);
    assert_memory_equal(network->values,
                        member->snapshots + (member->best_epoch - 1) * network->weight_count,
                        network->weight_count * sizeof(float));
    assert_memory_equal(values_of(network, "time_steps"), best + HISTORY_DT_U, 2 * sizeof(float));
    for (size_t epoch = 0; epoch < member->epochs; epoch++) {
        const float *record = member->history + epoch * HISTORY_COLUMNS;
        assert_true(record[HISTORY_ACCURACY] <= best[HISTORY_ACCURACY]);
        assert_float_equal(record[HISTORY_DT_U],
                           fmin(0.2, 1 / (sqrt(3) * pow(record[HISTORY_DIAMETER_U], 2))), 1e-6);
        assert_float_equal(record[HISTORY_DT_P],
                           fmin(1, 1 / (sqrt(3) * pow(record[HISTORY_DIAMETER_P], 2))), 1e-6);
    }
    psbc_model_free(model);
    psbc_data_free(data);
}

static void only_the_seed_changes_a_model(void **state) {
    (void)state;
    static const char *const kinds[] = {
        "model=paper tune=true folds=2 search_epochs=1 committee=2",
        "model=paper eps=0.5 train_diffusion=conductances basis=pca",
        "model=additive committee=2 vote=boost validation=0.2 shift=1",
        "species=16 layers=2 dropout=0.2 flip=true committee=1",
        "species=16 layers=1 committee=3 patience=1",
        "species=16 batch_size=256 dropout=0.2 committee=1",
        "model=additive batch_size=1000",
    };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const struct row_sizes shape = i < 5 ? image : table;
        const size_t rows = i < 5 ? 100 : 1100;
        psbc_data *bytes =
            random_data(&(struct random){i}, rows, shape, i < 6 ? 3 : 2, 0.2, PSBC_UINT8);
        psbc_data *floats =
            random_data(&(struct random){i}, rows, shape, i < 6 ? 3 : 2, 0.2, PSBC_FLOAT32);
        psbc_model *first =
            trained_model(bytes, options_of("%s epochs=2 threads=1", kinds[i]), NULL);
        for (size_t variant = 0; variant < 3; variant++) {
            psbc_model *other = trained_model(variant == 1 ? floats : bytes,
                                              options_of("%s epochs=2 threads=%zu seed=%d",
                                                         kinds[i], 2 + 3 * variant, variant == 2),
                                              NULL);
            assert_int_equal(same_bytes(first, other), variant != 2);
            if (variant == 2) {
                assert_memory_not_equal(first->committees->members->network->values,
                                        other->committees->members->network->values,
                                        2 * sizeof(float));
            }
            psbc_model_free(other);
        }
        psbc_model_free(first);
        psbc_data_free(bytes);
        psbc_data_free(floats);
    }
}

static double mean_probability_of_class_1(const psbc_data *data, const char *model,
                                          const char *flags) {
    psbc_model *trained =
        trained_model(data, options_of("model=%s epochs=30 committee=1 %s", model, flags), NULL);
    psbc_predictor *predictor = NULL;
    double probabilities[400][2];
    double mean = 0;
    assert_ok(psbc_predictor_new(trained, 1, &predictor));
    assert_ok(psbc_predict(predictor, data, NULL, NULL, probabilities[0]));
    for (size_t i = 0; i < data->rows; i++) {
        mean += probabilities[i][1] / (double)data->rows;
    }
    psbc_predictor_free(predictor);
    psbc_model_free(trained);
    return mean;
}

static void weights_set_the_prior(void **state) {
    (void)state;
    for (size_t i = 0; i < 2; i++) {
        const char *model = i ? "additive" : "mixture";
        psbc_data *data = random_data(&dice, 400, (struct row_sizes){0, 1, 0}, 2, 0, PSBC_UINT8);
        float weights[400];
        for (size_t row = 0; row < 400; row++) {
            weights[row] = row % 2 ? 1 : 4;
        }
        assert_float_equal(mean_probability_of_class_1(data, model, "class_weight=1=4"), 0.8, 0.04);
        assert_ok(psbc_data_set_weights(data, weights));
        assert_float_equal(mean_probability_of_class_1(data, model, ""), 0.2, 0.04);
        assert_float_equal(mean_probability_of_class_1(data, model, "class_weight=balanced"), 0.5,
                           0.04);
        psbc_data_free(data);
    }
}

static void a_row_of_weight_zero_is_not_there(void **state) {
    (void)state;
    psbc_data *longer = random_data(&(struct random){1}, 50, table, 2, 0.2, PSBC_UINT8);
    psbc_data *shorter = random_data(&(struct random){1}, 40, table, 2, 0.2, PSBC_UINT8);
    float weights[50];
    for (size_t row = 0; row < 50; row++) {
        weights[row] = row < 40;
    }
    assert_ok(psbc_data_set_weights(longer, weights));
    psbc_model *weighted = trained_model(longer, options_of("epochs=2"), NULL);
    psbc_model *cut = trained_model(shorter, options_of("epochs=2"), NULL);
    assert_true(same_bytes(weighted, cut));
    psbc_model_free(weighted);
    psbc_model_free(cut);
    psbc_data_free(longer);
    psbc_data_free(shorter);
}

static void training_continues_from_a_model(void **state) {
    (void)state;
    for (size_t i = 0; i < 2; i++) {
        psbc_data *data = random_data(&dice, 90, table, 3, 0.7, PSBC_UINT8);
        psbc_data *fewer_classes = random_data(&dice, 20, table, 1, 0.7, PSBC_UINT8);
        psbc_model *start = trained_model(
            data, options_of("model=%s epochs=1 lr=1e-5", i ? "additive" : "mixture linear=0"),
            NULL);
        psbc_model *still = trained_model(fewer_classes, options_of("lr=0"), start);
        psbc_model *better = trained_model(data, options_of("epochs=40 lr=0.02"), start);
        const struct network *network = start->committees->members->network;
        assert_memory_equal(network->values, still->committees->members->network->values,
                            network->value_count * sizeof(float));
        assert_int_equal(better->committees->members->epochs, 41);
        assert_true(accuracy_on(start, data) < 0.9 && accuracy_on(better, data) > 0.95);
        psbc_options *deeper = options_of("layers=7");
        psbc_model *refused = NULL;
        assert_failure(psbc_train(data, deeper, start, &refused), PSBC_BAD_USAGE,
                       "--layers cannot change");
        psbc_options_free(deeper);
        psbc_model_free(start);
        psbc_model_free(still);
        psbc_model_free(better);
        psbc_data_free(data);
        psbc_data_free(fewer_classes);
    }
}

static void wrong_settings_are_named(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"species=20", "multiple of 16"},
        {"eps=1", "--eps does not apply to --model mixture"},
        {"flip=true", "need images"},
        {"class_weight=7=1", "'7=1'"},
        {"class_weight=0=-1", "'-1'"},
        {"model=additive optimizer=muon", "needs --model mixture"},
        {"model=paper npt=7", "only 6 features"},
        {"model=paper basis=fourier", "'fourier'"},
        {"model=paper basis=given", "--basis-file"},
        {"model=paper block_shape=2", "HxW"},
        {"model=paper train_diffusion=eps", "--eps"},
        {"grid=lr=1;lr=2", "twice"},
        {"grid=threads=1,2", "cannot be searched"},
        {"grid=lr=fast", "'fast'"},
    };
    psbc_data *data = random_data(&dice, 20, table, 2, 0, PSBC_UINT8);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        psbc_options *options = options_of("%s", cases[i][0]);
        psbc_model *model = NULL;
        assert_failure(psbc_train(data, options, NULL, &model), PSBC_BAD_USAGE, cases[i][1]);
        assert_null(model);
        psbc_options_free(options);
    }
    psbc_data_free(data);
}

static int cancel_once_under_way(void *user, const char *stage, double done) {
    (void)user;
    (void)stage;
    return done > 0;
}

static void cancelling_stops_it_and_the_callers_float_mode_returns(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 300, table, 3, 0, PSBC_UINT8);
    psbc_options *options = options_of("model=additive epochs=100000 threads=2");
    psbc_model *model = NULL;
    psbc_options_on_progress(options, cancel_once_under_way, NULL);
    fesetround(FE_UPWARD);
    assert_failure(psbc_train(data, options, NULL, &model), PSBC_CANCELLED, "cancelled");
    volatile float small = FLT_MIN;
    assert_true(small / 4 > 0 && 1 + small > 1);
    fesetround(FE_TONEAREST);
    psbc_options_free(options);
    psbc_data_free(data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(schedules),
        cmocka_unit_test(each_optimiser_takes_its_step),
        cmocka_unit_test(muon_evens_out_each_layers_singular_values),
        cmocka_unit_test(early_stopping_restores_the_best_epoch),
        cmocka_unit_test(only_the_seed_changes_a_model),
        cmocka_unit_test(weights_set_the_prior),
        cmocka_unit_test(a_row_of_weight_zero_is_not_there),
        cmocka_unit_test(training_continues_from_a_model),
        cmocka_unit_test(wrong_settings_are_named),
        cmocka_unit_test(cancelling_stops_it_and_the_callers_float_mode_returns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
