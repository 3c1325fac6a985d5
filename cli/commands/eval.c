#include "arguments.h"
#include "classifier.h"
#include "output/estimate.h"
#include "output/file.h"
#include "output/table.h"
#include "output/terminal.h"
#include "values.h"

#include <stdlib.h>

/* Past this the matrix is wider than any terminal. */
enum { MAX_MATRIX_CLASSES = 40 };

static void print_totals(const json_t *result) {
    struct table table = {.text_columns = 2};
    add_figures(&table, result, NULL);
    table_print(&table);
}

static void print_classes(const json_t *result) {
    struct table table = {.text_columns = 1};
    table_heading(&table,
                  (const char *const[]){"class", "rows", "precision", "recall", "F1", NULL});
    size_t index = 0;
    const json_t *entry = NULL;
    json_array_foreach (json_object_get(result, "per_class"), index, entry) {
        table_row(&table);
        table_value(&table, json_object_get(entry, "class"));
        table_value(&table, json_object_get(entry, "rows"));
        table_percent(&table, json_object_get(entry, "precision"));
        table_percent(&table, json_object_get(entry, "recall"));
        table_cell(&table, "%.4f", number_at(entry, "f1"));
    }
    putchar('\n');
    table_print(&table);
}

static json_int_t item_of(const json_t *list, size_t index) {
    return json_integer_value(json_array_get(list, index));
}

static void print_confusion(const json_t *result) {
    const json_t *classes = json_object_get(result, "classes"), *cell = NULL;
    if (json_array_size(classes) > MAX_MATRIX_CLASSES) {
        puts("\nThe confusion matrix is too wide to show; --json has it.");
        return;
    }
    struct table table = {.text_columns = 1};
    size_t row = 0, column = 0;
    table_heading(&table, (const char *const[]){"", NULL});
    json_array_foreach (classes, column, cell) {
        table_value(&table, cell);
    }
    json_int_t counts[MAX_MATRIX_CLASSES][MAX_MATRIX_CLASSES] = {{0}};
    json_array_foreach (json_object_get(result, "confusion_cells"), row, cell) {
        counts[item_of(cell, 0)][item_of(cell, 1)] = item_of(cell, 2);
    }
    json_array_foreach (classes, row, cell) {
        table_row(&table);
        table_value(&table, cell);
        for (column = 0; column < json_array_size(classes); column++) {
            table_cell(&table, "%" JSON_INTEGER_FORMAT, counts[row][column]);
        }
    }
    puts("\nConfusion matrix (true class down, predicted class across):");
    table_print(&table);
}

static void evaluate(const struct invocation *call) {
    struct classifier classifier = classifier_open(call);
    psbc_data *data = read_data(call, call->operands[1], classifier.model);
    if (!psbc_data_labels(data)) {
        fail(FAILED, "%s has no labels to compare with; name them with --target or --labels",
             call->operands[1]);
    }
    char *json = NULL;
    require(psbc_evaluate(classifier.predictor, data, &json));
    json_t *result = evaluation_parse(json);
    char *warning = training_rows_warning(result);
    if (warning && !flag_given(call, "quiet")) {
        terminal_notice(NULL, warning);
    }
    if (flag_given(call, "json")) {
        output_json("-", json);
    } else {
        psbc_free(json);
        print_totals(result);
        print_classes(result);
        print_confusion(result);
    }
    free(warning);
    json_decref(result);
    psbc_data_free(data);
    classifier_close(&classifier);
}

const struct command eval_command = {
    .name = "eval",
    .operands = {"MODEL", "DATA"},
    .summary = "measure accuracy, F1, ROC AUC and the confusion matrix",
    .details = "Compares the model's predictions with the labels of DATA.",
    .examples = "  psbc eval model.psbc test.csv\n"
                "  psbc eval digits.psbc t10k-images-idx3-ubyte.gz --classes 4,9 --json\n",
    .flags =
        (const struct flag[]){{"json", NULL, "write one JSON object instead of tables", 0}, {0}},
    .groups = "input",
    .options = "threads",
    .without = "no_target for_training pretrained encoder group unlabelled",
    .everyday = (const char *const[]){"target", "labels", "classes", "json", NULL},
    .run = evaluate};
