/* The plain route of `paper` and `additive` against the fused one, at sizes that the dense
 * reference of test_gradients.c cannot reach. */
#include "learn/train/shards.h"
#include "model/paper/evolution.h"
#include "model/paper/reaction.h"
#include "support/networks.h"

#include <stdlib.h>

static struct random dice = {1971};

static void take_plain_route(bool plain) {
    assert_int_equal(setenv("PSBC_PLAIN", plain ? "1" : "0", 1), 0);
    assert_ptr_equal(choose_route(), plain ? &plain_route : &fused_route);
}

static void the_reactions_derivatives_are_right(void **state) {
    (void)state;
    const double h = 1e-5;
    for (size_t trial = 0; trial < 200; trial++) {
        const double u = 3 * random_uniform(&dice) - 1;
        const double a = 3 * random_uniform(&dice) - 1;
        assert_float_equal(reaction_du(u, a), (reaction(u + h, a) - reaction(u - h, a)) / (2 * h),
                           1e-5);
        assert_float_equal(reaction_dalpha(u, a),
                           (reaction(u, a + h) - reaction(u, a - h)) / (2 * h), 1e-5);
        assert_float_equal(reaction(u, a),
                           (reaction_potential(u - h, a) - reaction_potential(u + h, a)) / (2 * h),
                           1e-5);
    }
}

struct outcome {
    double loss;
    float *gradient;
    size_t weights;
    psbc_array *fields;
};

static struct outcome run(const psbc_data *data, const char *flags, struct random random) {
    struct network *network = started_network(data, options_of("%s", flags), &random);
    perturb(network, &random, 0.2);
    const struct problem problem = {data->labels, .classes = 2, .pair = {0, 1}};
    struct shards shards = {network, &problem, .class_factors = (const double[]){1, 1}};
    struct arena arena = {0};
    shards_build(&shards, data->rows, 1, data->type, &arena);
    assert_non_null(arena_commit(&arena));
    shards_build(&shards, data->rows, 1, data->type, &arena);
    struct loss_totals totals = {0};
    float *sums = shards_train(&shards, (struct row_range){all_rows(data), .count = data->rows},
                               random, &totals);
    const struct outcome outcome = {totals.loss, NEW(float, network->weight_count),
                                    network->weight_count, traced_fields(network, data, 1)};
    network->ops->finish_gradient(network, sums, outcome.gradient);
    free(arena.base);
    network_free(network);
    return outcome;
}

static void assert_close(const float *a, const float *b, size_t count, double tolerance,
                         const char *flags) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, fabsf(a[i]));
    }
    assert_true(largest > 0);
    for (size_t i = 0; i < count; i++) {
        if (!(fabsf(a[i] - b[i]) <= tolerance * largest)) {
            fail_msg("%s: value %zu is %g on one route and %g on the other", flags, i, a[i], b[i]);
        }
    }
}

static void both_routes_give_one_loss_gradient_and_field(void **state) {
    (void)state;
    static const char *const settings[] = {"layers=1",
                                           "layers=2",
                                           "layers=4 share=2 phase=non-subordinate",
                                           "layers=7 phase=none",
                                           "layers=1 eps=1",
                                           "layers=2 eps=0.5",
                                           "layers=4 eps=2 boundary=periodic",
                                           "eps=1 diffusion=2d block_shape=2x2",
                                           "eps=0.4 theta=0.5",
                                           "eps=0.3 theta=1 diffusion=2d",
                                           "eps=1 stencil_order=4 train_diffusion=eps",
                                           "eps=1 diffusion=2d train_diffusion=conductances"};
    static const struct row_sizes shapes[] = {{28, 28, 1}, {31, 33, 3}, {3, 3, 1}};
    for (size_t trial = 0; trial < COUNT_OF(settings) * COUNT_OF(shapes); trial++) {
        psbc_data *data = random_data(&dice, 45, shapes[trial % COUNT_OF(shapes)], 2, 0.2,
                                      trial % 5 ? PSBC_UINT8 : PSBC_FLOAT32);
        const struct phrase flags = phrase("model=%s %s", trial % 2 ? "paper" : "additive",
                                           settings[trial / COUNT_OF(shapes)]);
        struct outcome outcomes[2];
        for (size_t plain = 0; plain < 2; plain++) {
            take_plain_route(plain);
            outcomes[plain] = run(data, flags.text, random_branch(dice, trial));
        }
        assert_float_equal(outcomes[0].loss / outcomes[1].loss, 1, 1e-4);
        assert_close(outcomes[0].gradient, outcomes[1].gradient, outcomes[0].weights, 1e-3,
                     flags.text);
        assert_close(outcomes[0].fields->values, outcomes[1].fields->values,
                     shape_size(4, outcomes[0].fields->shape), 1e-5, flags.text);
        for (size_t plain = 0; plain < 2; plain++) {
            free(outcomes[plain].gradient);
            psbc_array_free(outcomes[plain].fields);
        }
        psbc_data_free(data);
    }
}

/* On one thread the fused search shares its minibatches, which the plain route cannot. */
static void both_routes_search_and_train_alike(void **state) {
    (void)state;
    psbc_data *data = random_data(&dice, 120, (struct row_sizes){0, 50, 0}, 2, 0.2, PSBC_UINT8);
    psbc_model *models[2];
    for (size_t plain = 0; plain < 2; plain++) {
        take_plain_route(plain);
        models[plain] = trained_model(
            data, options_of("model=additive epochs=3 folds=2 threads=1 grid=lr=1e-7,0.02"), NULL);
    }
    const struct network *fused = models[0]->committees->members->network;
    assert_close(fused->values, models[1]->committees->members->network->values,
                 fused->weight_count, 1e-3, "training");
    assert_false(same_bytes(models[0], models[1]));
    psbc_model_free(models[0]);
    psbc_model_free(models[1]);
    psbc_data_free(data);
}

static void both_routes_simulate_alike(void **state) {
    (void)state;
    enum { POINTS = 6 * 7, STEPS = 40 };
    float initial[POINTS];
    float alpha[POINTS];
    float fields[2][(STEPS + 1) * POINTS];
    random_normals(&dice, initial, POINTS, 0.5, 0.2);
    random_normals(&dice, alpha, POINTS, 0.5, 0.3);
    psbc_options *options = options_of("eps=0.3 dt_u=0.2");
    for (size_t plain = 0; plain < 2; plain++) {
        take_plain_route(plain);
        assert_ok(psbc_simulate(options, initial, alpha, 6, 7, STEPS, fields[plain], NULL));
    }
    assert_close(fields[0], fields[1], COUNT_OF(fields[0]), 1e-5, "simulation");
    psbc_options_free(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reactions_derivatives_are_right),
        cmocka_unit_test(both_routes_give_one_loss_gradient_and_field),
        cmocka_unit_test(both_routes_search_and_train_alike),
        cmocka_unit_test(both_routes_simulate_alike)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
