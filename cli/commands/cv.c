#include "arguments.h"
#include "classifier.h"
#include "output/estimate.h"
#include "output/file.h"
#include "output/table.h"
#include "values.h"

static void print_figures(const json_t *result) {
    struct table table = {.text_columns = 1};
    table_row(&table);
    table_cell(&table, "Over %zu folds", json_array_size(json_object_get(result, "folds")));
    table_cell(&table, "mean");
    table_cell(&table, "deviation");
    add_figures(&table, json_object_get(result, "mean"), json_object_get(result, "deviation"));
    table_print(&table);
}

static void cross_validate(const struct invocation *call) {
    if (flag_given(call, "group") && flag_given(call, "in-order")) {
        fail(BAD_USAGE, "give --group or --in-order, not both");
    }
    psbc_data *data = read_data(call, call->operands[0], NULL);
    char *json = NULL;
    require(psbc_cross_validate(data, call->options, NULL, flag_given(call, "in-order"), &json));
    if (flag_given(call, "json")) {
        output_json("-", json);
    } else {
        json_t *result = value_parse(json);
        print_figures(result);
        json_decref(result);
    }
    psbc_data_free(data);
}

const struct command cv_command = {
    .name = "cv",
    .operands = {"DATA"},
    .summary = "cross-validate: measure how good a model of some data would be",
    .details =
        "Cuts DATA into --folds parts, and judges each by a model that was trained on the "
        "others. It takes the flags of train, and writes no model. Each part gets its share of "
        "each class, unless --group or --in-order is given.",
    .examples = "  psbc cv penguins.csv --target species\n"
                "  psbc cv visits.csv --group patient\n"
                "  psbc cv sales.csv --in-order --folds 4 --json\n",
    .flags =
        (const struct flag[]){
            {"in-order", NULL,
             "for data over time: judge each run of rows by a model of the earlier ones", 0},
            {"json", NULL, "write one JSON object instead of a table", 0},
            {0}},
    .groups = "model training search run input",
    .without = "no_target for_training carry snapshots",
    .everyday = (const char *const[]){"target", "ignore", "folds", "group", "in-order",
                                      "pretrained", "effort", "json", NULL},
    .run = cross_validate};
