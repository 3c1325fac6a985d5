/* Folds, the grid search, committees and their votes. */
#include "support/networks.h"

#include "learn/train/split.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static struct random dice = {5};
static const struct row_sizes table = {0, 4, 0};

static void folds_are_stratified_and_hold_each_row_once(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 103, table, 3, 0, PSBC_UINT8);
    size_t totals[3] = {0};
    size_t times_held[103] = {0};
    for (size_t row = 0; row < 103; row++) {
        totals[data->labels[row] = row < 7 ? 0 : row < 30 ? 1 : 2]++;
    }
    const struct problem problem = {data->labels, .classes = 3};
    for (size_t fold = 0; fold < 5; fold++) {
        struct split split;
        size_t held[3] = {0};
        assert_ok(split_rows(&problem, all_rows(data), (struct holdout){dice, 5, fold, 0}, &split));
        assert_int_equal(split.kept.count + split.held.count, 103);
        for (size_t i = 0; i < split.held.count; i++) {
            times_held[split.held.rows[i]]++;
            held[data->labels[split.held.rows[i]]]++;
        }
        for (size_t k = 0; k < 3; k++) {
            assert_in_range(held[k], totals[k] / 5, divide_up(totals[k], 5));
        }
        free(split.rows);
    }
    for (size_t row = 0; row < 103; row++) {
        assert_int_equal(times_held[row], 1);
    }
    psbc_data_free(data);
}

static void scaling_sees_only_the_rows_that_are_trained_on(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 20, table, 2, 0, PSBC_FLOAT32);
    size_t unseen = 0;
    ((float *)data->storage)[0] = 1000;
    for (size_t seed = 0; seed < 12; seed++) {
        psbc_model *model = trained_model(
            data, options_of("model=paper epochs=1 validation=0.5 seed=%zu", seed), NULL);
        unseen += values_of(model->committees->members->network, "max")[0] < 1000;
        psbc_model_free(model);
    }
    assert_in_range(unseen, 1, 11);
    psbc_data_free(data);
}

static void the_search_refits_each_pairs_winner(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 90, (struct row_sizes){0, 40, 0}, 3, 0.3, PSBC_UINT8);
    psbc_model *model = trained_model(
        data, options_of("model=additive epochs=30 folds=3 grid=phase=none,subordinate;lr=0,0.05"),
        NULL);
    for (size_t c = 0; c < 3; c++) {
        const struct committee *committee = &model->committees[c];
        const json_t *points = json_object_get(committee->search, "points");
        const size_t best = (size_t)json_integer_value(json_object_get(committee->search, "best"));
        assert_int_equal(json_array_size(points), 4);
        assert_true(best % 2 == 1 && committee_config(committee)->settings.lr_u == 0.05);
        assert_int_equal(committee_config(committee)->settings.phase,
                         best == 1 ? PHASE_NONE : PHASE_SUBORDINATE);
        for (size_t p = 0; p < 4; p++) {
            assert_true(json_real_value(json_object_get(json_array_get(points, p), "accuracy")) <=
                        json_real_value(json_object_get(json_array_get(points, best), "accuracy")));
        }
    }
    psbc_model_free(model);
    model = trained_model(
        data, options_of("model=paper tune=true lr_p=0.5 epochs=1 search_epochs=1"), NULL);
    assert_int_equal(json_array_size(json_object_get(model->committees->search, "points")), 3);
    assert_true(committee_config(model->committees)->settings.lr_p == 0.5);
    psbc_model_free(model);
    psbc_options *options = options_of("tune=true folds=31");
    assert_failure(psbc_train(data, options, NULL, &model), PSBC_BAD_DATA, "class '0' has 30 rows");
    psbc_options_free(options);
    psbc_data_free(data);
}

/* With as many threads as trials, every point trains alone; with one, they share batches. */
static void shared_batches_change_no_result(void **state) {
    (void)state;
    static const char *const searches[] = {
        "model=paper patience=2 grid=lr_u=0.01,0.3;epochs=2,9",
        "model=paper layers=3 basis=pca npt=5 validation=0.3 grid=eps=0,1;lr=0.01,0.1",
        "model=additive layers=1 batch_size=7 epochs=3 class_weight=0=0.3 grid=optimizer=adam,sgd",
        "model=additive epochs=3 grid=weight_decay=0,1;lr=1e6,0.02",
    };
    psbc_data *data = random_data(&dice, 150, (struct row_sizes){0, 21, 0}, 2, 0.1, PSBC_UINT8);
    for (size_t i = 0; i < COUNT_OF(searches); i++) {
        psbc_model *together =
            trained_model(data, options_of("%s folds=2 threads=1", searches[i]), NULL);
        psbc_model *apart =
            trained_model(data, options_of("%s folds=2 threads=8", searches[i]), NULL);
        assert_true(same_bytes(together, apart));
        psbc_model_free(together);
        psbc_model_free(apart);
    }
    psbc_data_free(data);
}

/* Scores and probabilities of an additive model whose networks put out fixed log-odds. */
static int32_t verdict(const char *flags, size_t classes, const float *log_odds,
                       const double *vote_weights, double *scores, double *probabilities) {
    psbc_data *data = random_data(&dice, 6, table, classes, 0, PSBC_UINT8);
    psbc_model *model = trained_model(data, options_of("model=additive epochs=1 %s", flags), NULL);
    for (size_t c = 0; c < model->committee_count; c++) {
        for (size_t m = 0; m < model->committees[c].count; m++) {
            struct member *member = &model->committees[c].members[m];
            *values_of(member->network, "log_gain") = -1000;
            memcpy(values_of(member->network, "bias"), log_odds++, sizeof *log_odds);
            if (vote_weights) {
                memcpy(&member->vote_weight, vote_weights + m, sizeof *vote_weights);
            }
            assert_ok(network_finish_loading(member->network));
        }
    }
    psbc_predictor *predictor = NULL;
    int32_t label = -1;
    assert_ok(psbc_predictor_new(model, 1, &predictor));
    assert_ok(
        psbc_predict_rows(predictor, data->values, PSBC_UINT8, 1, &label, scores, probabilities));
    psbc_predictor_free(predictor);
    psbc_model_free(model);
    psbc_data_free(data);
    return label;
}

static void committees_vote(void **state) {
    (void)state;
    const float one_loud_member[] = {-1, 9, -2};
    double scores[2];
    assert_int_equal(verdict("committee=3 vote=hard", 2, one_loud_member, NULL, scores, NULL), 0);
    assert_float_equal(scores[1], -1, 0);
    assert_int_equal(verdict("committee=3 vote=soft", 2, one_loud_member, NULL, scores, NULL), 1);
    assert_float_equal(scores[1], 2, 0);
    assert_int_equal(
        verdict("committee=3 vote=boost", 2, one_loud_member, (double[]){1, 2.1, 1}, NULL, NULL),
        1);
    assert_int_equal(
        verdict("committee=3 vote=boost", 2, one_loud_member, (double[]){1, 1.9, 1}, NULL, NULL),
        0);
    assert_int_equal(verdict("committee=2 vote=hard", 2, (float[]){-3, 1}, NULL, NULL, NULL), 0);
    assert_int_equal(verdict("", 2, (float[]){0}, NULL, NULL, NULL), 1);
}

static void pairs_vote(void **state) {
    (void)state;
    double p[3];
    /* The pairs are (0, 1), (0, 2) and (1, 2). These agree with p = (1, 2, 5) / 8. */
    assert_int_equal(verdict("", 3, (float[]){logf(2), logf(5), logf(2.5F)}, NULL, NULL, p), 2);
    assert_float_equal(p[0], 0.125, 1e-7);
    assert_float_equal(p[1], 0.25, 1e-7);
    const float two_narrow_wins[] = {-0.1F, -0.1F, -9};
    assert_int_equal(verdict("vote=hard", 3, two_narrow_wins, NULL, NULL, NULL), 0);
    assert_int_equal(verdict("vote=soft", 3, two_narrow_wins, NULL, NULL, NULL), 1);
    /* A cycle: each class wins once, and the summed probabilities decide. */
    assert_int_equal(verdict("vote=hard", 3, (float[]){3, -1, 1}, NULL, NULL, NULL), 1);
}

static void boosting_weighs_members_by_their_error(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 300, table, 2, 0, PSBC_UINT8);
    const uint8_t *values = data->values;
    for (size_t i = 0; i < data->rows; i++) {
        data->labels[i] = values[4 * i] + values[4 * i + 1] > 340;
    }
    psbc_model *one = trained_model(data, options_of("model=paper epochs=5"), NULL);
    psbc_model *boosted =
        trained_model(data, options_of("model=paper epochs=5 committee=9 vote=boost"), NULL);
    const double accuracy = accuracy_on(one, data);
    assert_float_equal(boosted->committees->members->vote_weight, log(accuracy / (1 - accuracy)),
                       1e-6);
    assert_true(accuracy_on(boosted, data) > accuracy);
    psbc_model_free(one);
    psbc_model_free(boosted);
    psbc_data_free(data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folds_are_stratified_and_hold_each_row_once),
        cmocka_unit_test(scaling_sees_only_the_rows_that_are_trained_on),
        cmocka_unit_test(the_search_refits_each_pairs_winner),
        cmocka_unit_test(shared_batches_change_no_result),
        cmocka_unit_test(committees_vote),
        cmocka_unit_test(pairs_vote),
        cmocka_unit_test(boosting_weighs_members_by_their_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
