/* The loss and every gradient, on every kernel set, against central differences of the
 * double-precision reference, over random combinations of the options. */
#include "learn/train/shards.h"
#include "model/bags.h"
#include "support/networks.h"
#include "support/reading.h"
#include "support/reference.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_FEATURES = 640,
    MOST_ROWS = 100,
    MOST_CLASSES = 5,
    MOST_READ = 32 * 256,
    WEIGHTS_A_TENSOR = 12
};

static const double class_weights[MOST_CLASSES] = {0.5, 1.5, 1, 2, 0.25};
static const struct random dropout_stream = {99};
static struct random dice = {2020};

static size_t roll(size_t sides) {
    return random_below(&dice, sides);
}

#define PICK(...) (((const char *[]){__VA_ARGS__})[roll(COUNT_OF(((const char *[]){__VA_ARGS__})))])

/* The factors that the trainer's dropout gives a row. */
static const float *kept_by(const struct network *network, size_t row) {
    static float kept[MOST_READ];
    const size_t width = network_find(network, "beta")->size / network->outputs;
    const size_t place = row % network->tile;
    struct random random = random_branch(dropout_stream, row - place);
    for (size_t i = 0; i < (place + 1) * width; i++) {
        kept[i] = 1;
    }
    drop_out(network,
             &(struct batch){.pass = PASS_TRAIN, .dropout_seed = (uint32_t)random_bits(&random)},
             (place + 1) * width, kept);
    return kept + place * width;
}

static double reference_loss(struct reference r, const psbc_data *data) {
    const struct settings *settings = &r.network->config.settings;
    double margins[MOST_ROWS] = {0};
    if (settings->kind != &mixture_kind) {
        reference_binary(r, all_rows(data), margins);
    }
    double total = 0;
    for (size_t i = 0; i < data->rows; i++) {
        const size_t label = (size_t)data->labels[i];
        double logits[MOST_CLASSES] = {0};
        float row[MOST_FEATURES];
        assert_ok(psbc_data_row(data, i, row));
        if (settings->kind == &mixture_kind) {
            reference_mixture(r, row, kept_by(r.network, i), logits);
        } else {
            logits[1] = margins[i];
        }
        double sum = 0;
        double loss = 0;
        for (size_t k = 0; k < data->class_count; k++) {
            sum += exp(logits[k]);
            loss -= logits[k] * (settings->label_smoothing / (double)data->class_count +
                                 (k == label) * (1 - settings->label_smoothing));
        }
        loss = settings->kind == &paper_kind ? pow(logits[1] + 0.5 - (double)label, 2)
                                             : loss + log(sum);
        total += class_weights[label] * loss / (double)data->rows;
    }
    return total;
}

/* Where the unit dwarfs the gradient, AdaGrad's step is the gradient times a known factor. */
static void add_bag_gradient(const struct network *network, const psbc_data *data,
                             const float *of_outputs, float *gradient) {
    struct bags bags = *network->bags;
    bags.weights = gradient_of(network, bags.weights, gradient);
    const struct bag_step step = {-1e6F * sqrtf(BAG_PRIOR), 1e6F, NEW(float, bags.slots)};
    for (size_t i = 0; i < data->rows; i++) {
        bags_move(&bags, &step, data_row(data, i), data->type,
                  of_outputs + i * bags_outputs(&bags));
    }
    free(step.squares);
}

static double library_gradient(struct network *network, const psbc_data *data, struct random stream,
                               bool in_range, float *gradient) {
    const struct problem problem = {data->labels, .classes = data->class_count, .pair = {0, 1}};
    struct shards shards = {network, &problem, .class_factors = class_weights};
    struct arena arena = {0};
    shards_build(&shards, data->rows, 1, data->type, &arena);
    assert_non_null(arena_commit(&arena));
    shards_build(&shards, data->rows, 1, data->type, &arena);
    struct loss_totals totals = {0};
    const struct row_range window = {all_rows(data), 0, data->rows, NULL, in_range};
    float *sums = shards_train(&shards, window, stream, &totals);
    network->ops->finish_gradient(network, sums, gradient);
    if (network->bags) {
        add_bag_gradient(network, data, shards.bag_gradients, gradient);
    }
    free(arena.base);
    return totals.loss / (double)data->rows;
}

static void compare(struct network *network, const psbc_data *data, const char *flags) {
    const size_t count = network->weight_count;
    double *values = NEW(double, network->value_count);
    for (size_t i = 0; i < network->value_count; i++) {
        values[i] = network->values[i];
    }
    const struct reference r = {network, values};
    float *gradients[3] = {NULL};
    double largest = 0;
    /* Rolled for absent sets too, so that every processor gets the same cases. */
    bool in_range[3];
    for (size_t set = 0; set < 3; set++) {
        in_range[set] = roll(2);
    }
    for (size_t set = 0; set < 3 && (network->kernels = kernels_available(set)); set++) {
        gradients[set] = NEW(float, count);
        network->ops->prepare(network, false);
        const double loss =
            library_gradient(network, data, dropout_stream, in_range[set], gradients[set]);
        if (!(fabs(loss - reference_loss(r, data)) < 1e-5 * (1 + loss))) {
            fail_msg("%s: loss %g, not %g", flags, loss, reference_loss(r, data));
        }
    }
    network->kernels = kernels_available(0);
    for (size_t i = 0; gradients[0] && i < count; i++) {
        largest = fmax(largest, fabsf(gradients[0][i]));
    }
    for (const struct tensor *tensor = network->tensors; tensor->rate != FIXED; tensor++) {
        for (size_t j = 0; j < size_min(tensor->size, WEIGHTS_A_TENSOR); j++) {
            const size_t i =
                tensor->offset + (tensor->size > WEIGHTS_A_TENSOR ? roll(tensor->size) : j);
            values[i] = network->values[i] + 1e-6;
            const double above = reference_loss(r, data);
            values[i] = network->values[i] - 1e-6;
            const double wanted = (above - reference_loss(r, data)) / 2e-6;
            values[i] = network->values[i];
            for (size_t set = 0; set < 3 && gradients[set]; set++) {
                if (!(fabs(gradients[set][i] - wanted) <=
                      1e-4 * fabs(wanted) + 1e-5 * largest + 2e-8)) {
                    fail_msg("%s on %s: %s[%zu] is %g, not %g", flags, kernels_available(set)->name,
                             tensor->name, i - tensor->offset, gradients[set][i], wanted);
                }
            }
        }
    }
    for (size_t set = 0; set < 3; set++) {
        free(gradients[set]);
    }
    free(values);
}

static void check(const char *flags, struct row_sizes shape, size_t rows, size_t classes,
                  size_t npt) {
    psbc_data *data =
        random_data(&dice, rows, shape, classes, 0.2, roll(2) ? PSBC_UINT8 : PSBC_FLOAT32);
    if (data->type == PSBC_FLOAT32) {
        ((float *)data->storage)[roll(rows * data->schema->features)] = NAN;
        ((float *)data->storage)[rows / 2 * data->schema->features] = -5000; /* a tail */
    }
    psbc_options *options = options_of("%s", flags);
    for (size_t i = 0; i < 2 && npt > 0; i++) {
        float basis[40 * 40];
        random_normals(&dice, basis, data->schema->features * npt, 0, 1 / sqrt((double)npt));
        assert_ok(psbc_options_add_basis(options, basis, data->schema->features, npt));
    }
    struct network *network = started_network(data, options, &dice);
    for (size_t i = 0; i < network->tensor_count; i++) {
        const struct tensor *tensor = &network->tensors[i];
        if (tensor->rate == FIXED &&
            (strstr(tensor->name, "centre") || strstr(tensor->name, "gain"))) {
            float *values = network->values + tensor->offset;
            random_normals(&dice, values, tensor->size, values[0], 0.2);
        }
    }
    perturb(network, &dice, 0.2);
    compare(network, data, flags);
    network_free(network);
    psbc_data_free(data);
}

static void binary_networks(void **state) {
    (void)state;
    static const struct row_sizes shapes[] = {{0, 1, 0},  {0, 2, 0},  {0, 3, 0},  {0, 5, 0},
                                              {0, 16, 0}, {0, 19, 0}, {0, 35, 0}, {1, 7, 1},
                                              {2, 2, 1},  {3, 5, 1},  {5, 1, 1},  {2, 3, 3}};
    for (size_t trial = 0; trial < 20 * COUNT_OF(shapes); trial++) {
        const struct row_sizes shape = shapes[trial % COUNT_OF(shapes)];
        const size_t features =
            shape.height ? shape.height * shape.width * shape.channels : shape.width;
        const size_t layers = 1 + roll(6);
        const size_t npt = 1 + roll(features);
        const bool tiled = shape.height && roll(3) == 0;
        char flags[512];
        char *end =
            flags +
            sprintf(flags, "%s layers=%zu share=%zu phase=%s boundary=%s ",
                    PICK("model=paper", "model=additive", "model=additive label_smoothing=0.1"),
                    layers, 1 + roll(layers), PICK("subordinate", "non-subordinate", "none"),
                    PICK("neumann", "periodic"));
        end += tiled ? sprintf(end, "block_shape=%s ", PICK("2x2", "1x3", "2x1"))
                     : sprintf(end, "npt=%zu basis=%s ", npt,
                               roll(2)      ? "canonical"
                               : layers > 1 ? PICK("pca+canonical", "given+given")
                                            : PICK("pca", "given"));
        if (roll(4) > 0) {
            sprintf(end, "%s diffusion=%s %s",
                    PICK("eps=0.25", "eps=1", "eps=3", "eps=0.4 theta=0.5", "eps=0.3 theta=1"),
                    shape.height ? PICK("1d", "2d", "2d") : "1d",
                    PICK("", "stencil_order=4", "train_diffusion=eps",
                         "train_diffusion=conductances", "train_diffusion=eps stencil_order=4"));
        }
        check(flags, shape, trial % 7 == 0 ? 37 : 3 + roll(4), 2, tiled ? 0 : npt);
    }
}

static void binary_networks_on_the_plain_route(void **state) {
    assert_int_equal(setenv("PSBC_PLAIN", "1", 1), 0);
    binary_networks(state);
    assert_int_equal(unsetenv("PSBC_PLAIN"), 0);
}

static void mixtures(void **state) {
    (void)state;
    static const struct row_sizes shapes[] = {{0, 1, 0}, {0, 3, 0},  {0, 16, 0}, {0, 21, 0},
                                              {1, 1, 1}, {1, 13, 1}, {1, 9, 2},  {4, 4, 1},
                                              {5, 3, 1}, {3, 4, 3}};
    for (size_t trial = 0; trial < 4 * COUNT_OF(shapes); trial++) {
        const struct row_sizes shape = shapes[trial % COUNT_OF(shapes)];
        char flags[512];
        sprintf(flags,
                "stages=none embedding=0 layers=%zu species=%s patch=%zu pool=%zu thresholds=%zu "
                "dropout=%s "
                "label_smoothing=%s %s",
                1 + roll(3), PICK("16", "32"), 1 + roll(2), 1 + roll(3), roll(4), PICK("0", "0.3"),
                PICK("0", "0.1"), PICK("", "dt_u=0.5 dt_p=2"));
        const size_t many = shape.height ? 17 : 35; /* two shards, or two tiles */
        check(flags, shape, trial % 3 == 0 ? many : 5, 2 + roll(4), 0);
    }
}

static void check_embedded(psbc_data *data, const char *flags, size_t bags) {
    struct network *network = started_network(data, options_of("%s", flags), &dice);
    assert_int_equal(network->config.sizes.bags, bags);
    perturb(network, &dice, 0.2);
    compare(network, data, flags);
    network_free(network);
    psbc_data_free(data);
}

static void mixtures_with_an_embedding(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 16; trial++) {
        char flags[512];
        sprintf(flags, "embedding=%zu layers=%zu species=%s thresholds=%zu dropout=%s %s",
                1 + roll(8), 1 + roll(3), PICK("16", "32"), roll(9), PICK("0", "0.3"),
                PICK("", "dt_u=0.5 dt_p=2"));
        check(flags, (struct row_sizes){0, 1 + roll(21), 0}, trial % 3 ? 35 : 5, 2 + roll(4), 0);
    }
}

static void categories_and_sparse_features(void **state) {
    (void)state;
    char table[4096] = "few,two,many,number,constant,label\n";
    char words[4096] = "0 600:1\n";
    for (size_t i = 0; i < 90; i++) {
        sprintf(table + strlen(table), "%s,%s,%s,%s,7,%zu\n", PICK("a", "b", "c", "d", "e", ""),
                PICK("p", "q"), i % 30 ? phrase("k%zu", i).text : "", PICK("1", "2.5", "4", ""),
                i % 3);
        sprintf(words + strlen(words), "%zu 1:%zu %zu:%s %zu:-40\n", i % 2, roll(50), 2 + roll(9),
                PICK("1", "0.25", "nan"), 20 + roll(580));
    }
    check_embedded(read_text(table, "categorical=many", NULL), "species=16 embedding=3", 1);
    check_embedded(read_text(words, "", NULL), "species=16", 1);
}

static void mixtures_with_stages(void **state) {
    (void)state;
    static const struct {
        struct row_sizes shape;
        size_t patch;
    } cases[] = {{{2, 2, 1}, 1},  {{5, 7, 1}, 1},   {{8, 8, 3}, 2}, {{7, 9, 2}, 3},
                 {{2, 19, 1}, 2}, {{13, 15, 1}, 6}, {{11, 6, 3}, 5}};
    for (size_t trial = 0; trial < 2 * COUNT_OF(cases); trial++) {
        char flags[512];
        sprintf(flags, "stages=%s patch=%zu pool=%zu dropout=%s skip_below=0 %s",
                PICK("16x2", "16x1+48x1", "32x1+48x2", "16x1+16x1+32x1"), cases[trial / 2].patch,
                1 + roll(3), PICK("0", "0.3"), PICK("", "dt_u=0.5 dt_p=2"));
        check(flags, cases[trial / 2].shape, trial % 5 == 0 ? 9 : 3, 2 + roll(4), 0);
    }
}

/* Over many draws, thinning out the easy rows leaves the gradient as it was. */
static void skipping_easy_rows_is_unbiased(void **state) {
    (void)state;
    enum { DRAWS = 400 };
    psbc_data *data = random_data(&dice, 8, (struct row_sizes){4, 4, 1}, 2, 0.2, PSBC_UINT8);
    struct network *network = started_network(data, options_of("stages=16x1 skip_below=0"), &dice);
    float *exact = NEW(float, network->weight_count);
    float *drawn = NEW(float, network->weight_count);
    float *mean = NEW(float, network->weight_count);
    const struct kernels *k = network->kernels;
    (void)library_gradient(network, data, dropout_stream, roll(2), exact);
    network->config.settings.skip_below = 1;
    for (size_t draw = 0; draw < DRAWS; draw++) {
        (void)library_gradient(network, data, random_branch(dice, draw), roll(2), drawn);
        k->add_scaled(network->weight_count, 1.0F / DRAWS, drawn, mean);
    }
    k->add_scaled(network->weight_count, -1, exact, drawn);
    k->add_scaled(network->weight_count, -1, exact, mean);
    assert_true(k->dot(network->weight_count, mean, mean) <
                k->dot(network->weight_count, drawn, drawn) / 25);
    free(exact);
    free(drawn);
    free(mean);
    network_free(network);
    psbc_data_free(data);
}

static void images_of_several_strips(void **state) {
    (void)state;
    check("stages=none layers=2 species=32 patch=1 pool=2", (struct row_sizes){3, 20, 1}, 2, 2, 0);
    check("stages=none layers=2 species=32 patch=2 pool=3", (struct row_sizes){9, 19, 1}, 2, 3, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(binary_networks),
                                       cmocka_unit_test(mixtures),
                                       cmocka_unit_test(mixtures_with_an_embedding),
                                       cmocka_unit_test(categories_and_sparse_features),
                                       cmocka_unit_test(mixtures_with_stages),
                                       cmocka_unit_test(skipping_easy_rows_is_unbiased),
                                       cmocka_unit_test(images_of_several_strips),
                                       cmocka_unit_test(binary_networks_on_the_plain_route)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
