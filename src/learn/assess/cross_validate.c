/* psbc_cross_validate(). A fold is trained as psbc_train() would train its rows alone, with any
 * search or pilots inside it. */
#include "base/json.h"
#include "learn/assess/tally.h"
#include "learn/train/split.h"
#include "model/kinds.h"

#include <math.h>
#include <string.h>

static const char *const figure_names[] = {
    "accuracy",          "balanced_accuracy", "commonest_class_fraction", "macro_f1", "roc_auc",
    "average_precision", "log_loss",          "calibration_error"};

struct validation {
    const psbc_data *data;
    psbc_options options;
    struct settings settings;
    bool in_order;
    uint32_t *fold_of, *groups; /* [rows] */
    /* For the current fold. Its training data is a view that weighs the other rows at 0, and has
     * only the classes that are left. */
    psbc_data kept;
    size_t *class_of, *kept_class; /* each way between its classes and the data's */
    uint32_t *held;
    size_t held_count;
};

static void take_arrays(struct validation *v, struct arena *arena) {
    v->fold_of = TAKE(arena, uint32_t, v->data->rows);
    v->groups = TAKE(arena, uint32_t, v->data->rows);
    v->kept.weights = TAKE(arena, float, v->data->rows);
    v->kept.labels = TAKE(arena, int32_t, v->data->rows);
    v->kept.classes = TAKE(arena, char *, v->data->class_count);
    v->class_of = TAKE(arena, size_t, v->data->class_count);
    v->kept_class = TAKE(arena, size_t, v->data->class_count);
    v->held = TAKE(arena, uint32_t, v->data->rows);
}

static void choose_rows(struct validation *v, size_t fold) {
    const psbc_data *data = v->data;
    memset(v->kept_class, 0, data->class_count * sizeof *v->kept_class);
    v->held_count = v->kept.class_count = 0;
    for (uint32_t row = 0; row < data->rows; row++) {
        const bool trains = v->in_order ? v->fold_of[row] < fold : v->fold_of[row] != fold;
        v->kept.weights[row] = !trains ? 0 : data->weights ? data->weights[row] : 1;
        v->kept_class[data->labels[row]] |= v->kept.weights[row] > 0;
        if (v->fold_of[row] == fold) {
            v->held[v->held_count++] = row;
        }
    }
    for (size_t k = 0; k < data->class_count; k++) {
        if (v->kept_class[k]) {
            v->kept_class[k] = v->kept.class_count;
            v->class_of[v->kept.class_count] = k;
            v->kept.classes[v->kept.class_count++] = data->classes[k];
        }
    }
    for (size_t row = 0; row < data->rows; row++) {
        v->kept.labels[row] = (int32_t)v->kept_class[data->labels[row]];
    }
}

static psbc_status score_fold(const struct validation *v, json_t **figures) {
    const psbc_data *data = v->data;
    const struct truth truth = {{data, v->held, v->held_count},
                                data->labels,
                                data->classes,
                                data->class_count,
                                v->class_of};
    psbc_model *model = NULL;
    psbc_predictor *predictor = NULL;
    psbc_status status = psbc_train(&v->kept, &v->options, NULL, &model);
    status = status ? status : psbc_predictor_new(model, v->settings.threads, &predictor);
    status = status ? status : tally_predictions(predictor, &truth, figures);
    psbc_predictor_free(predictor);
    psbc_model_free(model);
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

/* The splits within a fold's training keep these groups together too. */
static psbc_status number_groups(struct validation *v, const char *const *groups) {
    struct dictionary names = {0};
    psbc_status status = PSBC_OK;
    for (size_t row = 0, group = 0; status == PSBC_OK && row < v->data->rows; row++) {
        status = dictionary_add(&names, groups[row], &group);
        v->groups[row] = (uint32_t)group;
    }
    const size_t count = names.count;
    dictionary_clear(&names);
    v->kept.groups = v->groups;
    return status || count >= v->settings.folds
               ? status
               : FAIL(PSBC_BAD_DATA, "the rows make %s, fewer than the %zu folds; lower {folds}",
                      phrase_count(count, "group").text, v->settings.folds);
}

static psbc_status assign_folds(struct validation *v) {
    const psbc_data *data = v->data;
    for (uint32_t row = 0; row < data->rows; row++) {
        v->held[row] = row;
        v->fold_of[row] = row * (v->settings.folds + 1) / data->rows;
    }
    const struct problem problem = {data->labels, .classes = data->class_count, .pair = {0, 1}};
    const struct holdout holdout = {{v->settings.seed}, .folds = v->settings.folds};
    return v->in_order ? PSBC_OK
                       : deal_folds(&problem, (struct subset){&v->kept, v->held, data->rows},
                                    holdout, v->fold_of);
}

static psbc_status validate(struct validation *v, const char *const *groups, char **json) {
    const size_t count = v->settings.folds;
    TRY(groups ? number_groups(v, groups) : PSBC_OK);
    TRY(assign_folds(v));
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
    TRY(settings_from_options(options, data->schema->shape, &v.settings));
    if (groups && in_order) {
        return FAIL(PSBC_BAD_USAGE,
                    "folds cannot both keep groups together and follow the rows' order");
    }
    if (!data->labels || data->rows < v.settings.folds + v.in_order) {
        return FAIL(PSBC_BAD_DATA, "%s are too few for %zu folds; lower {folds}",
                    phrase_count(data->labels ? data->rows : 0, "labelled row").text,
                    v.settings.folds);
    }
    if (!v.settings.tune && !*v.settings.grid) {
        v.options.text[OPTION_folds] = NULL; /* or training would say that it has no effect */
    }
    void *memory = NULL;
    TRY_TAKE(memory, take_arrays, &v);
    const psbc_status status = validate(&v, groups, json);
    free(memory);
    return status;
}
