#include "output/estimate.h"

#include "arguments.h"
#include "classifier.h"
#include "failure.h"
#include "output/terminal.h"
#include "values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Fewer can be chance, in a table of a few categories. */
#define MANY_TRAINING_ROWS 0.25
/* With more groups than this for each row, they are not worth a word. */
#define MOSTLY_INDEPENDENT 0.9

static const struct figure {
    const char *key, *name;
    bool is_percent;
} figures[] = {{"accuracy", "Accuracy", true},
               {"commonest_class_fraction", "Commonest class", true},
               {"balanced_accuracy", "Balanced accuracy", true},
               {"roc_auc", "ROC AUC", false},
               {"average_precision", "Average precision", false},
               {"macro_f1", "Macro F1", false},
               {"log_loss", "Log loss", false},
               {"calibration_error", "Calibration error", false},
               {0}};

static void add_value(struct table *table, const struct figure *figure, const json_t *values) {
    const json_t *value = json_object_get(values, figure->key);
    if (strcmp(figure->key, "accuracy") == 0 && json_object_get(values, "correct")) {
        table_cell(table, "%.2f%% (%zu of %zu rows)", 100 * json_number_value(value),
                   count_at(values, "correct"), count_at(values, "rows"));
    } else if (figure->is_percent) {
        table_percent(table, value);
    } else {
        table_cell(table, json_is_number(value) ? "%.4f" : "-", json_number_value(value));
    }
}

void add_figures(struct table *table, const json_t *evaluation, const json_t *deviations) {
    for (const struct figure *figure = figures; figure->key; figure++) {
        if (json_is_number(json_object_get(evaluation, figure->key))) {
            table_heading(table, (const char *const[]){figure->name, NULL});
            add_value(table, figure, evaluation);
            if (deviations) {
                add_value(table, figure, deviations);
            }
        }
    }
}

double commonest_class_fraction(const psbc_model *model, const psbc_data *data) {
    size_t *indices = model_classes(model, data);
    size_t *counts = allocate(psbc_model_class_count(model), sizeof *counts), most = 0, rows = 0;
    for (size_t row = 0; row < psbc_data_rows(data); row++) {
        const int32_t label = psbc_data_labels(data)[row];
        const size_t index = label < 0 ? SIZE_MAX : indices[label];
        const size_t count = index == SIZE_MAX ? 0 : ++counts[index];
        most = count > most ? count : most;
        rows += count > 0;
    }
    free(counts);
    free(indices);
    return (double)most / (double)rows;
}

/* NaN if it has none. Boosting's later members are scored on reweighted rows. */
static double members_accuracy(const json_t *committee) {
    const json_t *members = json_object_get(committee, "members");
    const bool boosts =
        strcmp(text_at(json_object_get(committee, "settings"), "vote"), "boost") == 0;
    const size_t count = boosts ? 1 : json_array_size(members);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const json_t *value = json_object_get(json_array_get(members, i), "validation_accuracy");
        sum += json_is_number(value) ? json_number_value(value) : NAN;
    }
    return sum / (double)count;
}

static const char *members_method(const json_t *description, const json_t *committee) {
    const json_t *settings = json_object_get(committee, "settings");
    if (count_at(description, "unlabelled_rows") > 0) {
        return "of the guesses that it learned from, on labelled rows whose own labels were hidden";
    }
    if (true_at(description, "is_solved")) {
        const size_t groups = count_at(description, "groups");
        return groups > 0 && groups < count_at(description, "rows")
                   ? "with each group left out in turn"
                   : "with each row left out in turn";
    }
    if (number_at(settings, "validation") > 0) {
        return "on the rows that also chose when to stop";
    }
    if (number_at(settings, "calibration") > 0) {
        return "on the rows kept for calibration";
    }
    return has_type(description, "image")
               ? "in shorter fits that each left out a quarter, which tends to be a few points low"
               : "in the trials that also chose the settings";
}

/* Wilson's interval, which stays honest near 0 and 1. It is empty if the rows are not known. Rows
 * that are in groups count only as many as those, which are a `share` of them. */
static char *interval_text(double accuracy, double rows, double share) {
    if (rows == 0) {
        return formatted("%s", "");
    }
    const double cases = fmax(round(rows * share), 1);
    const double z = 1.96, centre = accuracy * cases + z * z / 2;
    const double reach = z * sqrt(accuracy * (1 - accuracy) * cases + z * z / 4);
    char *groups = formatted(" in about %.0f groups", cases);
    char *text = formatted(" With %.0f such rows%s, the 95%% interval is %.1f%% to %.1f%%.", rows,
                           share < MOSTLY_INDEPENDENT ? groups : "",
                           100 * (centre - reach) / (cases + z * z),
                           100 * (centre + reach) / (cases + z * z));
    free(groups);
    return text;
}

void tell_estimate(const struct invocation *call, const json_t *description, double commonest) {
    const json_t *committees = json_object_get(description, "committees");
    const json_t *committee = json_array_get(committees, 0);
    const json_t *search = json_object_get(committee, "search");
    const json_t *best =
        json_array_get(json_object_get(search, "points"), count_at(search, "best"));
    const double accuracy = best ? number_at(best, "accuracy") : members_accuracy(committee);
    /* Pairs' accuracies do not give that of the whole, and a continued model may have seen any row.
     */
    if (json_array_size(committees) > 1 || flag_given(call, "from") || isnan(accuracy)) {
        const bool lacks_labels =
            json_array_size(committees) == 1 && count_at(description, "unlabelled_rows") > 0;
        terminal_message("There is no held-out figure for its accuracy; ",
                         lacks_labels ? "that takes two labels of a class."
                                      : "'psbc cv' measures one.");
        return;
    }
    const bool weighted =
        count_at(description, "unlabelled_rows") == 0 &&
        (flag_given(call, "weight-column") || (!best && *text_at(committee, "class_weight")));
    const json_t *member = json_array_get(json_object_get(committee, "members"), 0);
    char *interval =
        interval_text(accuracy,
                      weighted ? 0
                      : best   ? number_at(description, "rows")
                               : number_at(member, "held_out_rows"),
                      number_at(description, "groups") / number_at(description, "rows"));
    char *line = formatted("%.1f%%%s, %s.%s The commonest class has %.1f%% of the rows.",
                           100 * accuracy, weighted ? " by weight" : "",
                           best ? "in the search that also chose the settings"
                                : members_method(description, committee),
                           interval, 100 * commonest);
    terminal_message("Held-out accuracy: ", line);
    free(line);
    free(interval);
}

static void tell_part(const char *path, const json_t *evaluation) {
    const double accuracy = number_at(evaluation, "accuracy");
    char *interval = interval_text(accuracy, number_at(evaluation, "rows"), 1);
    char *line = formatted("%s: %.1f%%.%s", path, 100 * accuracy, interval);
    char *warning = training_rows_warning(evaluation);
    terminal_message("Accuracy on ", line);
    if (warning) {
        terminal_notice(NULL, warning);
    }
    free(warning);
    free(line);
    free(interval);
}

/* The model has been saved, so a part that cannot be judged is no failure. */
void tell_other_parts(const struct invocation *call, const psbc_model *model, const json_t *paths) {
    static const char *const settled[] = {"pretrained", "encoder",      "shape",
                                          "resize",     "many_classes", NULL};
    for (const char *const *name = settled; *name; name++) {
        require(psbc_options_set(call->options, *name, NULL));
    }
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const char *path = json_string_value(json_array_get(paths, i));
        psbc_data *data = NULL;
        psbc_predictor *predictor = NULL;
        char *json = NULL;
        if (psbc_data_read(path, call->options, model, &data) ||
            psbc_predictor_new(model, flag_count(call, "threads", 0, 0), &predictor) ||
            psbc_evaluate(predictor, data, &json)) {
            char *line = formatted("there is no figure for %s: %s", path, psbc_last_error());
            terminal_notice(NULL, line);
            free(line);
        } else {
            json_t *evaluation = evaluation_parse(json);
            tell_part(path, evaluation);
            json_decref(evaluation);
        }
        psbc_free(json);
        psbc_predictor_free(predictor);
        psbc_data_free(data);
    }
}

char *training_rows_warning(const json_t *evaluation) {
    const double fraction = number_at(evaluation, "training_fraction");
    if (fraction < MANY_TRAINING_ROWS) {
        return NULL;
    }
    char *which = fraction == 1 ? formatted("%s", "these rows")
                                : formatted("about %.0f%% of these rows", 100 * fraction);
    char *warning = formatted("the model was trained on %s, so the figures flatter it", which);
    free(which);
    return warning;
}
