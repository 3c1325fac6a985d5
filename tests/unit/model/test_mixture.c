/* What makes the mixture a phase separation model, and what it can learn. */
#include "learn/train/augment.h"
#include "support/networks.h"

#include <float.h>
#include <math.h>
#include <string.h>

static struct random dice = {4};

static void assert_within_unit(const psbc_array *array) {
    for (size_t i = 0; i < shape_size(array->rank, array->shape); i++) {
        assert_true(array->values[i] >= 0 && array->values[i] <= 1);
    }
}

static void fields_and_phases_stay_in_the_unit_interval_for_any_weights(void **state) {
    (void)state;
    static const struct row_sizes shapes[] = {{7, 5, 1}, {4, 4, 3},  {1, 21, 1},
                                              {0, 9, 0}, {13, 9, 1}, {4, 4, 3}};
    enum { SHAPES = COUNT_OF(shapes), WITHOUT_STAGES = 4 };
    static const double sizes[] = {1, 100, 1e4, 1e8, 1e20, FLT_MAX};
    for (size_t trial = 0; trial < COUNT_OF(shapes) * COUNT_OF(sizes); trial++) {
        psbc_data *data = random_data(&dice, 6, shapes[trial % SHAPES], 3, 0, PSBC_FLOAT32);
        struct network *network =
            started_network(data,
                            options_of("layers=8 dt_u=100 dt_p=100 %s",
                                       trial % SHAPES < WITHOUT_STAGES ? "species=16 stages=none"
                                                                       : "stages=16x3+16x2+48x3"),
                            &dice);
        ((float *)data->storage)[0] = FLT_MAX; /* far outside the training range */
        for (size_t i = 0; i < network->weight_count; i++) {
            network->values[i] = (float)(sizes[trial / SHAPES] * (2 * random_uniform(&dice) - 1));
        }
        for (size_t set = 0; (network->kernels = kernels_available(set)); set++) {
            network->ops->prepare(network, false);
            for (uint32_t row = 0; row < data->rows; row++) {
                psbc_array *fields = traced_fields(network, data, row);
                assert_within_unit(fields);
                psbc_array_free(fields);
            }
            for (const struct view *view = network->ops->views; view->name; view++) {
                psbc_array *array = NULL;
                assert_ok(view->compute(network, &array));
                if (strcmp(view->name, "phase") == 0 || strcmp(view->name, "stencil") == 0) {
                    assert_within_unit(array);
                }
                psbc_array_free(array);
            }
        }
        network_free(network);
        psbc_data_free(data);
    }
}

/* The largest gap between one layer without diffusion and Euler's step of Allen-Cahn. */
static double gap_from_euler(double dt) {
    struct random same = {1};
    psbc_data *data = random_data(&same, 9, (struct row_sizes){2, 2, 1}, 2, 0, PSBC_UINT8);
    struct network *network =
        started_network(data, options_of("stages=none layers=1 species=16 dt_u=%g", dt), &same);
    for (size_t c = 0; c < 16; c++) {
        values_of(network, "stencil_logits")[c] = 100;
    }
    perturb(network, &same, 0.3);
    psbc_array *fields = traced_fields(network, data, 0);
    const float *u = fields->values;
    double gap = 0;
    for (size_t c = 0; c < 16; c++) {
        double alpha = 0.5 + values_of(network, "offset")[c];
        for (size_t d = 0; d < 16; d++) {
            alpha += values_of(network, "coupling")[c * 16 + d] * (u[d] - 0.5);
        }
        gap = fmax(gap, fabs(u[16 + c] - (u[c] + dt * u[c] * (1 - u[c]) * (u[c] - alpha))));
    }
    psbc_array_free(fields);
    network_free(network);
    psbc_data_free(data);
    return gap;
}

static void a_layer_agrees_with_allen_cahn_to_first_order(void **state) {
    (void)state;
    assert_float_equal(log2(gap_from_euler(0.02) / gap_from_euler(0.01)), 2, 0.1);
}

static void features_interact_where_the_additive_model_cannot(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 400, (struct row_sizes){0, 2, 0}, 2, 0, PSBC_UINT8);
    const uint8_t *values = data->values;
    for (size_t i = 0; i < data->rows; i++) {
        data->labels[i] = (values[2 * i] > 127) != (values[2 * i + 1] > 127);
    }
    psbc_model *mixture = trained_model(data, options_of("committee=1"), NULL);
    psbc_model *additive = trained_model(data, options_of("model=additive"), NULL);
    assert_true(accuracy_on(mixture, data) > 0.95);
    assert_true(accuracy_on(additive, data) < 0.75);
    psbc_model_free(mixture);
    psbc_model_free(additive);
    psbc_data_free(data);
}

static void it_learns_on_every_kind_of_shape(void **state) {
    (void)state;
    static const struct row_sizes shapes[] = {{7, 9, 1},  {5, 5, 3},  {9, 1, 1},
                                              {1, 45, 1}, {1, 10, 2}, {0, 30, 0}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        psbc_data *train = random_data(&dice, 120, shapes[i], 3, 0.7, PSBC_UINT8);
        psbc_data *test = random_data(&dice, 120, shapes[i], 3, 0.7, PSBC_UINT8);
        psbc_model *model = trained_model(
            train, options_of("species=16 layers=2 epochs=15 committee=1 threads=1"), NULL);
        assert_true(accuracy_on(model, test) > 0.9);
        psbc_model_free(model);
        psbc_data_free(train);
        psbc_data_free(test);
    }
}

static void augmentation_shifts_and_mirrors_whole_pixels(void **state) {
    (void)state;
    static const char *const outcomes[] = {"aAbBcC", "aAaAbB", "bBcCcC",
                                           "cCbBaA", "bBaAaA", "cCcCbB"};
    const struct network_config config = {{.shift = 1, .flip = true}, .shape = shape_of(1, 3, 2)};
    unsigned seen = 0;
    for (size_t trial = 0; trial < 100; trial++) {
        char moved[7] = "";
        apply_move(config.shape, random_move(&config, &dice), 1, outcomes[0], moved);
        size_t outcome = 0;
        while (outcome < COUNT_OF(outcomes) && strcmp(moved, outcomes[outcome]) != 0) {
            outcome++;
        }
        seen |= 1U << outcome;
    }
    assert_int_equal(seen, (1U << COUNT_OF(outcomes)) - 1);
}

static void rotation_gives_the_eight_symmetries_of_a_square_and_four_of_an_oblong(void **state) {
    (void)state;
    static const char *const outcomes[] = {"abcd", "cadb", "dcba",   "bdac",   "badc",   "cdab",
                                           "acbd", "dbca", "abcdef", "fedcba", "cbafed", "defabc"};
    unsigned seen = 0;
    for (size_t trial = 0; trial < 400; trial++) {
        const struct network_config config = {{.rotate = true, .flip = trial % 4 > 1},
                                              .shape = shape_of(2, 2 + trial % 2, 1)};
        char moved[7] = "";
        apply_move(config.shape, random_move(&config, &dice), 1, "abcdef", moved);
        size_t outcome = 0;
        while (outcome < COUNT_OF(outcomes) && strcmp(moved, outcomes[outcome]) != 0) {
            outcome++;
        }
        assert_true(config.settings.flip || outcome < 4 || outcome == 8 || outcome == 9);
        seen |= 1U << outcome;
    }
    assert_int_equal(seen, (1U << COUNT_OF(outcomes)) - 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fields_and_phases_stay_in_the_unit_interval_for_any_weights),
        cmocka_unit_test(a_layer_agrees_with_allen_cahn_to_first_order),
        cmocka_unit_test(features_interact_where_the_additive_model_cannot),
        cmocka_unit_test(it_learns_on_every_kind_of_shape),
        cmocka_unit_test(augmentation_shifts_and_mirrors_whole_pixels),
        cmocka_unit_test(rotation_gives_the_eight_symmetries_of_a_square_and_four_of_an_oblong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
