/* Effects from the columns' terms are those of predicting a copy of the row for each column. */
#include "support/networks.h"
#include "support/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROWS = 300, EXPLAINED_ROWS = 12 };

static struct random dice = {11};

static size_t below(size_t end) {
    return random_below(&dice, end);
}

/* A number with gaps, one with a heavy tail, a constant, more numbers than a tile has rows, and
 * categories for a curve and for a bag. */
static void write_table_row(FILE *stream, size_t row, size_t label) {
    const size_t number = label * 3 + below(5);
    if (row % 4) {
        fprintf(stream, "%zu", number);
    }
    fprintf(stream, ",%g,1", exp((double)below(20)));
    for (size_t i = 0; i < TILE + 3; i++) {
        fprintf(stream, ",%zu", below(9) + label);
    }
    fprintf(stream, row % 5 ? ",few%zu" : ",", below(4));
    fprintf(stream, row % 3 ? ",many%zu" : ",", below(90));
    fprintf(stream, ",class%zu\n", label);
}

/* Feature 1 is common enough for a curve. Some rows lack one value, and some two. */
static void write_sparse_row(FILE *stream, size_t row, size_t label) {
    fprintf(stream, row % 4 ? "%zu 1:%zu" : "%zu", label, label + below(3) + 1);
    for (size_t i = 0; i < 70; i++) {
        fprintf(stream, i < row % 3 ? " %zu:nan" : " %zu:%zu", 2 + 100 * i + below(100),
                1 + below(4));
    }
    fputc('\n', stream);
}

/* Some messages are empty. */
static void write_message_row(FILE *stream, size_t row, size_t label) {
    static const char *const words[] = {"late", "parcel", "my", "refund", "was", "locked", "again"};
    fprintf(stream, "%zu,", label + below(3));
    for (size_t i = 0; row % 5 && i < 6; i++) {
        fprintf(stream, "%s ", words[label + below(5)]);
    }
    fprintf(stream, row % 3 ? ",many%zu" : ",", below(90));
    fprintf(stream, row % 4 ? ",few%zu" : ",", below(4));
    fprintf(stream, ",class%zu\n", label);
}

enum rows { TABLE, SPARSE, MESSAGES, KINDS_OF_ROWS };

static psbc_data *data_of(enum rows kind, size_t classes) {
    static void (*const writers[])(FILE *, size_t, size_t) = {write_table_row, write_sparse_row,
                                                              write_message_row};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (size_t row = 0; row < ROWS; row++) {
        writers[kind](stream, row, row % classes);
    }
    fclose(stream);
    psbc_data *data = read_text(text, kind == SPARSE ? "" : "header=no", NULL);
    free(text);
    assert_int_equal(data->type == PSBC_SPARSE, kind != TABLE);
    return data;
}

static double *effects_in(const psbc_model *model, const psbc_data *data) {
    const size_t features = data->schema->features;
    double *effects = calloc(EXPLAINED_ROWS * features, sizeof *effects);
    psbc_predictor *predictor = NULL;
    assert_ok(psbc_predictor_new(model, 1, &predictor));
    for (size_t row = 0; row < EXPLAINED_ROWS; row++) {
        assert_ok(psbc_explain(predictor, data, row, row % model->class_count,
                               (row + 1) % model->class_count, effects + row * features));
    }
    psbc_predictor_free(predictor);
    return effects;
}

/* Returns whether the model had a linear path. */
static bool compare_routes(const psbc_data *data, const char *flags) {
    psbc_model *model = trained_model(data, options_of("%s epochs=3 committee=2", flags), NULL);
    double *by_terms = effects_in(model, data);
    for (size_t i = 0; i < 2 * model->committee_count; i++) {
        struct network *network = model->committees[i / 2].members[i % 2].network;
        assert_true(network->term_width > 0);
        network->term_width = 0;
    }
    double *by_copies = effects_in(model, data);
    double largest = 0;
    double gap = 0;
    for (size_t i = 0; i < EXPLAINED_ROWS * data->schema->features; i++) {
        largest = fmax(largest, fabs(by_copies[i]));
        gap = fmax(gap, fabs(by_terms[i] - by_copies[i]));
    }
    if (!(gap < 2e-4 * largest)) {
        fail_msg("%s: effects of up to %g differ by %g", flags, largest, gap);
    }
    free(by_terms);
    free(by_copies);
    const bool has_path = model->committees->linear.network != NULL;
    psbc_model_free(model);
    return has_path;
}

static void both_routes_give_the_same_effects(void **state) {
    (void)state;
    for (size_t i = 0; i / 2 < KINDS_OF_ROWS; i++) {
        psbc_data *data = data_of(i / 2, 2 + i % 2);
        assert_false(compare_routes(data, "model=mixture weight_decay=0.1 species=16 linear=0"));
        assert_true(compare_routes(data, "model=mixture weight_decay=0.1 species=16 linear=0.6"));
        compare_routes(data, "model=additive layers=2");
        compare_routes(data, "model=paper");
        psbc_data_free(data);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_routes_give_the_same_effects)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
