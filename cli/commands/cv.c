#include "arguments.h"
#include "classifier.h"
#include "output/estimate.h"
#include "output/file.h"
#include "output/table.h"
#include "values.h"

#include <stdlib.h>
#include <string.h>

/* Carrying the column keeps it out of the features. In quotes, it is one item of that list. */
static void carry_column(psbc_options *options, const char *name) {
    char *quoted = allocate(2 * strlen(name) + 3, 1), *end = quoted;
    for (*end++ = '"'; *name; *end++ = *name++) {
        if (*name == '"') {
            *end++ = '"';
        }
    }
    *end = '"';
    require(psbc_options_set(options, "carry", quoted));
    free(quoted);
}

static const char **groups_of(const struct invocation *call, const psbc_data *data) {
    const size_t carried = psbc_data_carried_count(data);
    const bool only_files =
        carried == 1 && file_of_row(data, 0) && strcmp(flag_text(call, "group"), "file") != 0;
    if (carried == 0 || only_files) {
        fail(BAD_USAGE, "--group needs a column, and %s has none", call->operands[0]);
    }
    const char **groups = allocate(psbc_data_rows(data), sizeof *groups);
    for (size_t row = 0; row < psbc_data_rows(data); row++) {
        groups[row] = psbc_data_carried_cell(data, row, carried - 1);
    }
    return groups;
}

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
    const char *group = flag_text(call, "group");
    if (group && flag_given(call, "in-order")) {
        fail(BAD_USAGE, "give --group or --in-order, not both");
    }
    if (group) {
        carry_column(call->options, group);
    }
    psbc_data *data = read_data(call, call->operands[0], NULL);
    const char **groups = group ? groups_of(call, data) : NULL;
    char *json = NULL;
    require(psbc_cross_validate(data, call->options, groups, flag_given(call, "in-order"), &json));
    if (flag_given(call, "json")) {
        output_json("-", json);
    } else {
        json_t *result = value_parse(json);
        print_figures(result);
        json_decref(result);
    }
    free((void *)groups);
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
            {"group", "COLUMN",
             "keep rows with the same value in this column together; it is no feature", 0},
            {"in-order", NULL,
             "for data over time: judge each run of rows by a model of the earlier ones", 0},
            {"json", NULL, "write one JSON object instead of a table", 0},
            {0}},
    .groups = "model training search run input",
    .without = "no_target for_training carry snapshots",
    .everyday = (const char *const[]){"target", "ignore", "folds", "group", "in-order",
                                      "pretrained", "effort", "json", NULL},
    .run = cross_validate};
