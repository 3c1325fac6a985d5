/* psbc_cross_validate(). A fold is trained as psbc_train() would train its rows alone, with any
 * search or pilots inside it. */
#include "base/json.h"
#include "learn/assess/folds.h"
#include "learn/assess/tally.h"
#include "learn/search/kind_choice.h"
#include "learn/train/class_weights.h"

#include <math.h>
#include <stdlib.h>

static const char *const figure_names[] = {
    "accuracy",          "balanced_accuracy", "commonest_class_fraction", "macro_f1", "roc_auc",
    "average_precision", "log_loss",          "calibration_error"};

struct validation {
    const psbc_data *data;
    psbc_options options;
    struct settings settings;
    bool in_order;
    uint32_t *fold_of, *groups; /* [rows] */
    uint32_t *rows;             /* those whose class has any weight */
    size_t row_count;
    /* For the current fold. Its training data is a view that weighs the other rows at 0. */
    psbc_data kept;
    uint32_t *held;
    size_t held_count;
};

static void take_arrays(struct validation *v, struct arena *arena) {
    v->fold_of = TAKE(arena, uint32_t, v->data->rows);
    v->groups = TAKE(arena, uint32_t, v->data->rows);
    v->kept.weights = TAKE(arena, float, v->data->rows);
    v->rows = TAKE(arena, uint32_t, v->data->rows);
    v->held = TAKE(arena, uint32_t, v->data->rows);
}

static void choose_rows(struct validation *v, size_t fold) {
    const psbc_data *data = v->data;
    v->held_count = 0;
    for (size_t row = 0; row < data->rows; row++) {
        if (data->labels[row] == NO_LABEL) {
            v->kept.weights[row] = 1;
        }
    }
    for (size_t i = 0; i < v->row_count; i++) {
        const uint32_t row = v->rows[i];
        const bool trains = v->in_order ? v->fold_of[row] < fold : v->fold_of[row] != fold;
        v->kept.weights[row] = !trains ? 0 : data->weights ? data->weights[row] : 1;
        if (v->fold_of[row] == fold) {
            v->held[v->held_count++] = row;
        }
    }
}

static psbc_status score_fold(const struct validation *v, json_t **figures) {
    const psbc_data *data = v->data;
    struct weighed fold;
    psbc_status status = leave_out_weightless(&v->kept, &v->options, NULL, 0, &fold);
    const struct truth truth = {{data, v->held, v->held_count},
                                data->labels,
                                data->classes,
                                data->class_count,
                                fold.class_of};
    psbc_model *model = NULL;
    psbc_predictor *predictor = NULL;
    status = status ? status : psbc_train(&fold.data, &fold.options, NULL, &model);
    status = status ? status : psbc_predictor_new(model, v->settings.threads, &predictor);
    status = status ? status : tally_predictions(predictor, &truth, figures);
    psbc_predictor_free(predictor);
    psbc_model_free(model);
    free(fold.memory);
    return status;
}

static psbc_status add_fold(struct validation *v, size_t number, json_t **folds) {
    choose_rows(v, number - !v->in_order);
    json_t *figures = NULL;
    const psbc_status status = score_fold(v, &figures);
    if (status != PSBC_OK) {
        return status == PSBC_BAD_DATA ? FAIL(status, "in fold %zu: %s", number, psbc_last_error())
                                       : status;
    }
    json_t *entry = json_pack("{so}", "rows", json_count(v->held_count));
    for (size_t i = 0; i < COUNT_OF(figure_names); i++) {
        entry = json_put(entry, figure_names[i],
                         json_incref(json_object_get(figures, figure_names[i])));
    }
    json_decref(figures);
    *folds = json_push(*folds, entry);
    v->options.notice = NULL; /* the other folds would only repeat the first's */
    return *folds ? PSBC_OK : OUT_OF_MEMORY();
}

/* Each figure's mean and standard deviation, over the folds that have it. */
static json_t *summarise(json_t *folds) {
    json_t *means = json_object();
    json_t *deviations = json_object();
    for (size_t i = 0; i < COUNT_OF(figure_names); i++) {
        double count = 0;
        double mean = 0;
        double squares = 0;
        for (size_t fold = 0; fold < json_array_size(folds); fold++) {
            const json_t *value = json_object_get(json_array_get(folds, fold), figure_names[i]);
            if (json_is_number(value)) {
                const double step = json_number_value(value) - mean;
                mean += step / ++count;
                squares += step * (json_number_value(value) - mean);
            }
        }
        means = json_put(means, figure_names[i], json_measure(count > 0 ? mean : NAN));
        deviations = json_put(deviations, figure_names[i],
                              json_measure(count > 1 ? sqrt(squares / (count - 1)) : NAN));
    }
    return json_pack("{so so sO}", "mean", means, "deviation", deviations, "folds", folds);
}

static psbc_status check_row_count(const struct validation *v, size_t count) {
    return count >= v->settings.folds + v->in_order
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "%s are too few for %zu folds; lower {folds}",
                      phrase_count(count, "labelled row").text, v->settings.folds);
}

/* A class that has no weight is not scored either. */
static psbc_status list_rows(struct validation *v, const struct weighed *whole) {
    for (uint32_t row = 0; row < v->data->rows; row++) {
        if (v->data->labels[row] != NO_LABEL &&
            whole->class_of[whole->data.labels[row]] == (size_t)v->data->labels[row]) {
            v->rows[v->row_count++] = row;
            v->kept.weights[row] = 1;
        }
    }
    v->data = &whole->data;
    v->options = whole->options;
    v->kept.labels = whole->data.labels;
    v->kept.classes = whole->data.classes;
    v->kept.class_count = whole->data.class_count;
    return check_row_count(v, v->row_count);
}

static psbc_status validate(struct validation *v, const char *const *groups, char **json) {
    const size_t count = v->settings.folds;
    TRY(assign_folds(&(struct fold_plan){&v->kept, v->rows, v->row_count, groups, v->in_order,
                                         &v->settings, &v->options, v->groups, v->fold_of}));
    json_t *folds = json_array();
    psbc_status status = PSBC_OK;
    for (size_t number = 1; status == PSBC_OK && number <= count; number++) {
        status = add_fold(v, number, &folds);
    }
    status = status ? status : json_to_text(summarise(folds), json);
    json_decref(folds);
    return status;
}

psbc_status psbc_cross_validate(const psbc_data *data, const psbc_options *options,
                                const char *const *groups, int in_order, char **json) {
    *json = NULL;
    struct validation v = {data, options_borrowed(options), .in_order = in_order, .kept = *data};
    v.options.notice = NULL; /* the first fold will give them */
    TRY(choose_settings(&v.options, data->schema->shape, data->type, &v.settings));
    v.options = options_borrowed(options);
    if (groups && in_order) {
        return FAIL(PSBC_BAD_USAGE,
                    "folds cannot both keep groups together and follow the rows' order");
    }
    TRY(check_row_count(&v, data->labels ? data->rows : 0));
    if (!v.settings.tune && !*v.settings.grid) {
        v.options.text[OPTION_folds] = NULL; /* or training would say that it has no effect */
    }
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &v);
    struct weighed whole;
    psbc_status status = leave_out_weightless(data, &v.options, NULL, 0, &whole);
    status = status ? status : list_rows(&v, &whole);
    status = status ? status : validate(&v, groups, json);
    free(whole.memory);
    free(memory);
    return status;
}
