/* The paper's propositions, and what we claim for its extensions, as seeded properties. */
#include "support/networks.h"

#include <math.h>

static struct random dice = {2009};

static const char *const monotone_diffusions[] = {
    "eps=0",
    "eps=0.5",
    "eps=4 boundary=periodic",
    "eps=2 diffusion=2d",
    "eps=1 diffusion=2d boundary=periodic block_shape=2x2",
    "eps=1 train_diffusion=eps",
    "eps=1 train_diffusion=conductances",
    "eps=0.5 train_diffusion=conductances diffusion=2d",
    "eps=0.5 basis=pca+canonical",
};

struct range {
    double low, high;
};

static struct range range_of(const float *values, size_t count, struct range range) {
    for (size_t i = 0; i < count; i++) {
        assert_true(isfinite(values[i]));
        range = (struct range){fmin(range.low, values[i]), fmax(range.high, values[i])};
    }
    return range;
}

static psbc_array *view_of(const struct network *network, size_t index) {
    psbc_array *array = NULL;
    assert_ok(network->ops->views[index].compute(network, &array));
    return array;
}

/* L - dt M <= field <= R + dt M, with M = (|L| + |R|)^3, at the time step that the condition sets.
 */
static void assert_invariant(struct range thresholds, double dt, const float *field, size_t count) {
    const double diameter = thresholds.high - thresholds.low;
    const struct range seen = range_of(field, count, (struct range){0, 1});
    assert_float_equal(dt * sqrt(3) * diameter * diameter, 1, 1e-5);
    assert_true(seen.low >= thresholds.low - dt * pow(diameter, 3));
    assert_true(seen.high <= thresholds.high + dt * pow(diameter, 3));
}

static void fields_stay_in_the_invariant_region(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 8, (struct row_sizes){4, 5, 1}, 2, 0, PSBC_UINT8);
    for (size_t trial = 0; trial < 8 * COUNT_OF(monotone_diffusions); trial++) {
        struct network *network = started_network(
            data,
            options_of("model=%s layers=120 share=%zu dt_u=100 dt_p=100 %s",
                       trial % 2 ? "paper" : "additive", 1 + random_below(&dice, 120),
                       monotone_diffusions[trial / 8]),
            &dice);
        perturb(network, &dice, 0.3 * (double)(1 + trial % 8));
        psbc_array *alpha = view_of(network, 0);
        psbc_array *phase = view_of(network, 1);
        psbc_array *fields = traced_fields(network, data, trial % 8);
        const struct range unit = {0, 1};
        assert_invariant(range_of(alpha->values, 120 * 20, unit), network->time_steps[0],
                         fields->values, 121 * 20);
        assert_invariant(
            range_of(values_of(network, "w_p"), network_find(network, "w_p")->size, unit),
            network->time_steps[1], phase->values, 20);
        psbc_array_free(alpha);
        psbc_array_free(phase);
        psbc_array_free(fields);
        network_free(network);
    }
    psbc_data_free(data);
}

static void without_the_condition_fields_blow_up(void **state) {
    (void)state;
    psbc_options *options = options_of("dt_u=2");
    assert_failure(psbc_simulate(options, (float[]){0.5F}, (float[]){-5}, 1, 1, 50, NULL, NULL),
                   PSBC_DIVERGED, "blew up");
    psbc_options_free(options);
}

/* By how much pure diffusion ever leaves the range of the field before, starting from 0s and 1s. */
static double overshoot_of(const char *flags) {
    psbc_data *data = random_data(&dice, 16, (struct row_sizes){5, 6, 1}, 2, 0, PSBC_UINT8);
    for (size_t i = 0; i < 16 * 30; i++) {
        ((uint8_t *)data->storage)[i] = (i / 30 + i % 30 / (1 + i / 60)) % 2;
    }
    struct network *network =
        started_network(data, options_of("model=paper layers=6 dt_u=0 %s", flags), &dice);
    perturb(network, &dice, 2);
    double overshoot = 0;
    for (uint32_t row = 0; row < data->rows; row++) {
        psbc_array *fields = traced_fields(network, data, row);
        for (size_t n = 0; n < 6; n++) {
            const struct range before =
                range_of(fields->values + n * 30, 30, (struct range){INFINITY, -INFINITY});
            const struct range after = range_of(fields->values + (n + 1) * 30, 30, before);
            overshoot = fmax(overshoot, fmax(before.low - after.low, after.high - before.high));
        }
        psbc_array_free(fields);
    }
    network_free(network);
    psbc_data_free(data);
    return overshoot;
}

static void diffusion_obeys_the_maximum_principle(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(monotone_diffusions); i++) {
        assert_true(overshoot_of(monotone_diffusions[i]) < 1e-6);
    }
    assert_true(overshoot_of("theta=1 eps=0.707") < 1e-6);
    assert_true(overshoot_of("theta=0.5 eps=1 boundary=periodic") < 1e-6);
    assert_true(overshoot_of("theta=1 eps=0.5 diffusion=2d") < 1e-6);
    assert_true(overshoot_of("theta=1 eps=0.5 diffusion=2d train_diffusion=conductances") < 1e-6);
}

static void some_schemes_do_not(void **state) {
    (void)state;
    assert_true(overshoot_of("theta=1 eps=0.8") > 1e-3);
    assert_true(overshoot_of("stencil_order=4 eps=0.15") > 1e-4);
}

/* The error of one explicit step's second derivative of a cosine on a periodic line. */
static double stencil_error(size_t order, size_t points) {
    const double wave = 2 * M_PI / (double)points;
    float initial[16];
    float alpha[16];
    float fields[32];
    for (size_t m = 0; m < points; m++) {
        alpha[m] = initial[m] = (float)(0.5 + 0.5 * cos(wave * (double)m));
    }
    psbc_options *options = options_of("eps=1 theta=1 boundary=periodic stencil_order=%zu", order);
    assert_ok(psbc_simulate(options, initial, alpha, 1, points, 1, fields, NULL));
    psbc_options_free(options);
    return fabs((fields[points] - fields[0]) / (-0.5 * wave * wave) - 1);
}

static void stencils_have_their_order(void **state) {
    (void)state;
    assert_float_equal(log2(stencil_error(2, 8) / stencil_error(2, 16)), 2, 0.1);
    assert_float_equal(log2(stencil_error(4, 8) / stencil_error(4, 16)), 4, 0.1);
}

static psbc_data *threshold_data(bool flipped) {
    static float values[200];
    int32_t labels[200];
    for (size_t i = 0; i < 200; i++) {
        values[i] = (float)i / 199;
        labels[i] = (i >= 100) != flipped;
    }
    psbc_data *data = NULL;
    assert_ok(psbc_data_wrap(values, PSBC_FLOAT32, 200, 1, &data));
    assert_ok(psbc_data_set_labels(data, labels, NULL, 2));
    return data;
}

static void one_feature_evolves_monotonically(void **state) {
    (void)state;
    psbc_data *data = threshold_data(false);
    for (size_t trial = 0; trial < 20; trial++) {
        struct network *network =
            started_network(data, options_of("model=paper layers=30 dt_u=0.099"), &dice);
        perturb(network, &dice, 0.2 * (double)trial);
        for (uint32_t row = 0; row + 10 < data->rows; row += 10) {
            psbc_array *lower = traced_fields(network, data, row);
            psbc_array *higher = traced_fields(network, data, row + 10);
            for (size_t n = 0; n <= 30; n++) {
                assert_true(higher->values[n] >= lower->values[n]);
            }
            psbc_array_free(lower);
            psbc_array_free(higher);
        }
        network_free(network);
    }
    psbc_data_free(data);
}

static double threshold_accuracy(bool flipped, const char *phase, size_t seed) {
    psbc_data *data = threshold_data(flipped);
    psbc_model *model = trained_model(
        data, options_of("model=paper dt_u=0.099 lr=0.05 epochs=40 phase=%s seed=%zu", phase, seed),
        NULL);
    const double accuracy = accuracy_on(model, data);
    psbc_model_free(model);
    psbc_data_free(data);
    return accuracy;
}

static void a_flipped_threshold_needs_the_phase(void **state) {
    (void)state;
    for (size_t seed = 0; seed < 3; seed++) {
        assert_true(threshold_accuracy(false, "none", seed) > 0.97);
        assert_true(threshold_accuracy(true, "none", seed) <= 0.5);
        assert_true(threshold_accuracy(true, "subordinate", seed) > 0.97);
    }
}

static void the_solver_dissipates_energy(void **state) {
    (void)state;
    static const char *const schemes[] = {"eps=0", "eps=0.6", "eps=0.6 boundary=periodic",
                                          "eps=0.6 theta=0.5", "eps=0.6 stencil_order=4"};
    for (size_t trial = 0; trial < 2 * COUNT_OF(schemes); trial++) {
        float initial[24];
        float alpha[24];
        double energy[101];
        random_normals(&dice, initial, 24, 0.5, 0.2);
        random_normals(&dice, alpha, 24, 0.5, 0.4);
        psbc_options *options = options_of("dt_u=0.1 %s", schemes[trial / 2]);
        assert_ok(psbc_simulate(options, initial, alpha, trial % 2 ? 4 : 1, trial % 2 ? 6 : 24, 100,
                                NULL, energy));
        for (size_t step = 0; step < 100; step++) {
            assert_true(energy[step + 1] <= energy[step] + 1e-9);
        }
        assert_true(energy[100] < energy[0] - 1e-3);
        psbc_options_free(options);
    }
}

static void principal_components_follow_the_variance(void **state) {
    (void)state;
    /* Features 0 and 2 move against each other, and feature 1 by itself. */
    static const uint8_t values[4][3] = {{0, 0, 9}, {0, 9, 9}, {9, 0, 0}, {9, 9, 0}};
    psbc_data *data = NULL;
    assert_ok(psbc_data_wrap(values, PSBC_UINT8, 4, 3, &data));
    struct network *network =
        started_network(data, options_of("model=paper basis=pca npt=2"), &dice);
    const float *basis = values_of(network, "basis");
    assert_float_equal(fabsf(basis[0]), sqrt(0.5), 1e-6);
    assert_float_equal(basis[0] + basis[2], 0, 1e-6);
    assert_float_equal(basis[4], 1, 1e-6);
    network_free(network);
    psbc_data_free(data);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fields_stay_in_the_invariant_region),
        cmocka_unit_test(without_the_condition_fields_blow_up),
        cmocka_unit_test(diffusion_obeys_the_maximum_principle),
        cmocka_unit_test(some_schemes_do_not),
        cmocka_unit_test(stencils_have_their_order),
        cmocka_unit_test(one_feature_evolves_monotonically),
        cmocka_unit_test(a_flipped_threshold_needs_the_phase),
        cmocka_unit_test(the_solver_dissipates_energy),
        cmocka_unit_test(principal_components_follow_the_variance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
