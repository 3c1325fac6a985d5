#include "arguments.h"
#include "output/file.h"
#include "output/history.h"
#include "output/search.h"
#include "output/table.h"
#include "values.h"
#include "words.h"

#include <stdlib.h>

static void add_fact(struct table *table, const char *name, const json_t *value,
                     const char *separator) {
    char *text = value_text(value, separator);
    if (value && !json_is_null(value) && *text) {
        table_heading(table, (const char *const[]){name, text, NULL});
    }
    free(text);
}

static void print_overview(const json_t *description) {
    const json_t *schema = json_object_get(description, "schema");
    struct table table = {.text_columns = 2};
    add_fact(&table, "Model", json_object_get(description, "model"), "");
    add_fact(&table, "Classes", json_object_get(description, "classes"), ", ");
    add_fact(&table, "Features", json_object_get(schema, "features"), "");
    add_fact(&table, "Shape", json_object_get(schema, "shape"), "x");
    add_fact(&table, "Encoder", json_object_get(json_object_get(schema, "encoder"), "name"), "");
    add_fact(&table, "Its licence", json_object_get(json_object_get(schema, "encoder"), "licence"),
             "");
    char *linear_path = linear_path_text(description);
    if (linear_path) {
        table_heading(&table, (const char *const[]){"Linear path", linear_path, NULL});
    }
    free(linear_path);
    add_fact(&table, "Weights", json_object_get(description, "weights"), "");
    add_fact(&table, "Training rows", json_object_get(description, "rows"), "");
    if (count_at(description, "unlabelled_rows") > 0) {
        add_fact(&table, "Unlabelled rows", json_object_get(description, "unlabelled_rows"), "");
    }
    add_fact(&table, "Format version", json_object_get(description, "format_version"), "");
    table_print(&table);
}

enum { MOST_LISTED_CATEGORIES = 100 };

static void add_contents(struct table *table, const json_t *column) {
    const json_t *categories = json_object_get(column, "categories");
    const size_t encoded = count_at(column, "meaning_width");
    if (is_text_column(column)) {
        table_cell(table, "%zu n-grams%s", count_at(column, "count") - encoded,
                   encoded ? ", and the encoder's features" : "");
    } else if (json_array_size(categories) > MOST_LISTED_CATEGORIES) {
        table_cell(table, "%zu, which --json lists", json_array_size(categories));
    } else {
        table_value(table, categories);
    }
}

static void print_columns(const json_t *columns) {
    struct table table = {.text_columns = 3};
    table_heading(&table, (const char *const[]){"column", "kind", "categories", NULL});
    size_t index = 0;
    const json_t *column = NULL;
    json_array_foreach (columns, index, column) {
        table_heading(
            &table, (const char *const[]){text_at(column, "name"), text_at(column, "kind"), NULL});
        add_contents(&table, column);
    }
    putchar('\n');
    table_print(&table);
}

/* Each pair's network settles its own "auto" values and search, so the committees are asked. */
static void print_settings(const json_t *description) {
    const json_t *committees = json_object_get(description, "committees");
    struct table table = {.text_columns = 2};
    table_heading(&table, (const char *const[]){"setting", "value", NULL});
    json_t *settings = json_object_get(json_array_get(committees, 0), "settings");
    const char *name = NULL;
    const json_t *value = NULL, *committee = NULL;
    json_object_foreach (settings, name, value) {
        if (holds(description, "unused_settings", name)) {
            continue;
        }
        bool alike = true;
        size_t index = 0;
        json_array_foreach (committees, index, committee) {
            const json_t *own = json_object_get(json_object_get(committee, "settings"), name);
            alike = alike && json_equal(value, own);
        }
        if (alike) {
            add_fact(&table, name, value, "");
        } else {
            table_heading(&table, (const char *const[]){name, "differs by pair", NULL});
        }
    }
    putchar('\n');
    table_print(&table);
}

static void print_members(const json_t *committees, bool is_solved) {
    static const char *const of_steps[] = {"epochs", "best_epoch",  "dt_u",
                                           "dt_p",   "vote_weight", NULL};
    static const char *const of_solving[] = {"vote_weight", NULL};
    const char *const *keys = is_solved ? of_solving : of_steps;
    struct table table = {.text_columns = 1};
    const bool pairs = json_array_size(committees) > 1;
    table_heading(&table, (const char *const[]){pairs ? "pair" : "classes", "member", NULL});
    for (const char *const *key = keys; *key; key++) {
        table_cell(&table, "%s", *key);
    }
    size_t index = 0, place = 0;
    const json_t *committee = NULL, *member = NULL;
    json_array_foreach (committees, index, committee) {
        json_array_foreach (json_object_get(committee, "members"), place, member) {
            table_row(&table);
            if (pairs) {
                table_value(&table, json_object_get(committee, "classes"));
            } else {
                table_cell(&table, "all");
            }
            table_cell(&table, "%zu", place + 1);
            for (const char *const *key = keys; *key; key++) {
                table_value(&table, json_object_get(member, *key));
            }
        }
    }
    putchar('\n');
    table_print(&table);
}

static void print_description(const json_t *description) {
    const json_t *schema = json_object_get(description, "schema");
    const json_t *committees = json_object_get(description, "committees");
    print_overview(description);
    if (has_type(description, "table") && json_is_array(json_object_get(schema, "columns"))) {
        print_columns(json_object_get(schema, "columns"));
    }
    print_settings(description);
    print_members(committees, true_at(description, "is_solved"));
    if (json_is_object(json_object_get(json_array_get(committees, 0), "search"))) {
        putchar('\n');
        search_print_all(description);
    }
}

static void inspect(const struct invocation *call) {
    history_check_name(flag_text(call, "history"));
    psbc_model *model = NULL;
    char *json = NULL;
    require(psbc_model_load(call->operands[0], &model));
    require(psbc_model_describe(model, &json));
    if (flag_given(call, "json")) {
        output_json("-", json);
    } else {
        json_t *description = value_parse(json);
        print_description(description);
        json_decref(description);
    }
    history_write(flag_text(call, "history"), model);
    psbc_model_free(model);
}

const struct command inspect_command = {
    .name = "inspect",
    .operands = {"MODEL"},
    .summary = "show what a model file holds",
    .details = "Shows a model's classes, columns, settings and networks, and the whole score table "
               "of its grid search.",
    .examples = "  psbc inspect model.psbc\n"
                "  psbc inspect model.psbc --json --history history.csv\n",
    .flags = (const struct flag[]){{"json", NULL, "write one JSON object instead of tables", 0},
                                   HISTORY_FLAG,
                                   {0}},
    .run = inspect};
