#include "arguments.h"
#include "class_maps.h"
#include "columns.h"
#include "output/file.h"
#include "output/table.h"
#include "output/terminal.h"
#include "values.h"
#include "words.h"

#include <math.h>
#include <stdlib.h>

/* Returns the chunk that holds row `*row` of the file, and makes `*row` count from its start. */
static const psbc_data *seek_row(psbc_reader *reader, const char *path, size_t *row) {
    for (size_t passed = 0;;) {
        const psbc_data *chunk = NULL;
        require(psbc_reader_next(reader, &chunk));
        if (!chunk) {
            fail(BAD_USAGE, "--row is %zu, but %s has only %zu", *row + 1, path, passed);
        }
        if (*row - passed < psbc_data_rows(chunk)) {
            *row -= passed;
            return chunk;
        }
        passed += psbc_data_rows(chunk);
    }
}

static size_t class_flag(const struct invocation *call, const struct classifier *classifier,
                         const char *flag, size_t otherwise) {
    const char *name = flag_text(call, flag);
    const size_t index = name ? classifier_find_class(classifier, name) : otherwise;
    if (index == SIZE_MAX) {
        fail(BAD_USAGE, "--%s: the model has no class '%s'; 'psbc inspect' lists its classes", flag,
             name);
    }
    return index;
}

static json_t *explanation_of(const struct invocation *call, const struct classifier *classifier,
                              const psbc_data *chunk, size_t row) {
    float *values = allocate(classifier->features, sizeof *values);
    double *scores = allocate(2 * classifier->classes, sizeof *scores);
    double *probabilities = classifier->has_probabilities ? scores + classifier->classes : NULL;
    int32_t predicted = 0;
    require(psbc_data_row(chunk, row, values));
    require(psbc_predict_rows(classifier->predictor, values, PSBC_FLOAT32, 1, &predicted, scores,
                              probabilities));
    const size_t label = class_flag(call, classifier, "class", (size_t)predicted);
    const size_t rival =
        class_flag(call, classifier, "rival", classifier_runner_up(classifier, scores, label));
    if (label == rival) {
        fail(BAD_USAGE, "--rival must differ from the class explained, '%s'",
             psbc_model_class(classifier->model, label));
    }
    const size_t asked = flag_count(call, "top", 0, 10), top = asked ? asked : SIZE_MAX;
    json_t *texts = texts_of(classifier, chunk, row, label, rival);
    json_t *explanation =
        json_pack("{sI ss so ss ss so}", "row", (json_int_t)flag_count(call, "row", 1, 1), "label",
                  psbc_model_class(classifier->model, (size_t)predicted), "probability",
                  value_number(probabilities ? probabilities[predicted] : NAN), "class",
                  psbc_model_class(classifier->model, label), "rival",
                  psbc_model_class(classifier->model, rival), "effects",
                  columns_driving(classifier, chunk, row, label, rival, texts, top));
    if (json_array_size(texts) > 0) {
        json_object_set_new(explanation, "words", words_driving(texts, top - top / 2));
        json_object_set(explanation, "texts", texts);
    }
    if (file_of_row(chunk, row)) {
        json_object_set_new(explanation, "file", json_string(file_of_row(chunk, row)));
    }
    if (true_at(classifier->description, "has_maps")) {
        json_object_set_new(explanation, "maps",
                            class_maps_of(classifier, chunk, row, label, rival));
    }
    json_decref(texts);
    free(scores);
    free(values);
    return explanation;
}

static void print_naming(const char *before, const json_t *explanation, const char *key) {
    fputs(before, stdout);
    terminal_text(stdout, text_at(explanation, key));
}

static double largest_effect(const json_t *entries) {
    double largest = 0;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        largest = fmax(largest, fabs(number_at(json_array_get(entries, i), "effect")));
    }
    return largest;
}

/* A line for each entry, with what it has under two keys, its effect, and a bar. */
static void print_effects(const json_t *entries, const char *first_key, const char *second_key) {
    static const char plus[] = "++++++++++++++++++++", minus[] = "--------------------";
    struct table table = {.text_columns = 4};
    table_heading(&table, (const char *const[]){first_key, second_key, "effect", NULL});
    const double largest = largest_effect(entries);
    const json_t *entry = NULL;
    size_t index = 0;
    json_array_foreach (entries, index, entry) {
        const double effect = number_at(entry, "effect");
        const int length =
            largest > 0 ? (int)lround(fabs(effect) / largest * (sizeof plus - 1)) : 0;
        table_row(&table);
        table_value(&table, json_object_get(entry, first_key));
        const json_t *value = json_object_get(entry, second_key);
        if (json_is_number(value)) {
            table_cell(&table, "%.15g", json_number_value(value));
        } else {
            table_value(&table, value);
        }
        table_cell(&table, "%+#.3g", effect);
        if (length > 0) {
            table_cell(&table, "%.*s", length, effect > 0 ? plus : minus);
        }
    }
    putchar('\n');
    table_print(&table);
}

static void print_words(const json_t *explanation) {
    if (json_array_size(json_object_get(explanation, "words")) > 0) {
        print_effects(json_object_get(explanation, "words"), "column", "word");
    }
    size_t index = 0;
    const json_t *text = NULL;
    json_array_foreach (json_object_get(explanation, "texts"), index, text) {
        if (!true_at(text, "is_whole")) {
            print_naming("The text in '", text, "column");
            puts("' is long, so only the words of its opening were tried.");
        }
    }
}

static void print_explanation(const json_t *explanation) {
    terminal_clear_progress();
    printf("Row %zu", count_at(explanation, "row"));
    if (json_object_get(explanation, "file")) {
        print_naming(", ", explanation, "file");
        putchar(',');
    }
    print_naming(" is predicted to be '", explanation, "label");
    if (json_is_number(json_object_get(explanation, "probability"))) {
        printf("', with probability %.3f.\n", number_at(explanation, "probability"));
    } else {
        puts("'.");
    }
    print_naming("A positive effect speaks for '", explanation, "class");
    print_naming("', a negative one for '", explanation, "rival");
    puts("'.");
    print_effects(json_object_get(explanation, "effects"), "feature", "value");
    print_words(explanation);
    if (json_object_get(explanation, "maps")) {
        class_maps_print(json_object_get(explanation, "maps"));
    }
}

static void explain(const struct invocation *call) {
    size_t row = flag_count(call, "row", 1, 1) - 1;
    struct classifier classifier = classifier_open(call);
    psbc_reader *reader = NULL;
    require(psbc_reader_open(call->operands[1], call->options, classifier.model, &reader));
    const psbc_data *chunk = seek_row(reader, call->operands[1], &row);
    json_t *explanation = explanation_of(call, &classifier, chunk, row);
    if (flag_given(call, "json")) {
        output_json("-", allocated(json_dumps(explanation, JSON_REAL_PRECISION(15))));
    } else {
        print_explanation(explanation);
    }
    json_decref(explanation);
    psbc_reader_free(reader);
    classifier_close(&classifier);
}

const struct command explain_command = {
    .name = "explain",
    .operands = {"MODEL", "DATA"},
    .summary = "tell which features and words drove one prediction",
    .details = "Tells which features drove the prediction for one row of DATA. A feature's effect "
               "is how much of the class's lead over its rival is lost when that feature is "
               "hidden. For free text it also lists the words that counted most, for and against. "
               "By default an image's features are squares of pixels, and a time series' are "
               "stretches of time. A model of images with a pretrained encoder also draws where it "
               "sees the two classes.",
    .examples = "  psbc explain model.psbc new.csv --row 17\n"
                "  psbc explain model.psbc new.csv --row 17 --rival Gentoo --top 0 --json\n",
    .flags =
        (const struct flag[]){
            {"row", "N", "the row, from 1 and without the header [default: 1]", 0},
            {"class", "NAME", "the class to explain [default: the predicted one]", 0},
            {"rival", "NAME", "the class to compare it with [default: the best other one]", 0},
            {"top", "N", "how many features, and words, to list; 0 lists all [default: 10]", 0},
            {"json", NULL, "write one JSON object instead of a table", 0},
            {0}},
    .groups = "input",
    .options = "threads",
    .without = "for_training pretrained encoder group unlabelled",
    .everyday = (const char *const[]){"row", "class", "rival", "top", "json", NULL},
    .run = explain};
