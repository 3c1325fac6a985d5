#include "classifier.h"

#include "arguments.h"
#include "failure.h"
#include "output/terminal.h"
#include "pipes.h"
#include "values.h"

#include <string.h>

static bool takes_any_length(const psbc_model *model) {
    psbc_model *resized = NULL;
    const bool takes = psbc_model_for_length(model, 1, &resized) == PSBC_OK;
    psbc_model_free(resized);
    return takes;
}

/* Windows have their length beforehand. */
static bool is_cut_into_windows(const struct invocation *call, const psbc_model *model) {
    json_t *description = describe_model(model);
    const json_t *recording = json_object_get(json_object_get(description, "schema"), "recording");
    const bool is_cut = flag_given(call, "window") || count_at(recording, "window") > 0;
    json_decref(description);
    return is_cut;
}

/* Further operands may be longer recordings. */
static psbc_model *with_room_for_more(const struct invocation *call, psbc_model *model) {
    for (const char *const *more = call->more; *more; more++) {
        psbc_model *resized = NULL;
        require(psbc_model_for_file(model, *more, call->options, &resized));
        const bool is_longer = resized && psbc_model_features(resized) > psbc_model_features(model);
        psbc_model_free(is_longer ? model : resized);
        model = is_longer ? resized : model;
    }
    return model;
}

psbc_model *load_model(const struct invocation *call, const char *path, const char *data_path) {
    psbc_model *model = NULL, *resized = NULL;
    require(psbc_model_load(path, &model));
    if (data_path) {
        if (!flag_given(call, "shape") && takes_any_length(model) &&
            !is_cut_into_windows(call, model)) {
            hold_pipe(data_path);
        }
        require(psbc_model_for_file(model, data_path, call->options, &resized));
    }
    if (resized) {
        psbc_model_free(model);
    }
    return resized ? resized : model;
}

struct classifier classifier_open(const struct invocation *call) {
    struct classifier classifier = {0};
    classifier.model =
        with_room_for_more(call, load_model(call, call->operands[0], call->operands[1]));
    require(psbc_predictor_new(classifier.model, flag_count(call, "threads", 0, 0),
                               &classifier.predictor));
    classifier.description = describe_model(classifier.model);
    /* What columns.h needs to know of the inputs is all in the schema, as it is for data. */
    json_t *schema = json_object_get(classifier.description, "schema");
    json_object_set(schema, "type", json_object_get(classifier.description, "type"));
    json_object_set(schema, "region_side", json_object_get(classifier.description, "region_side"));
    classifier.schema = schema;
    classifier.classes = psbc_model_class_count(classifier.model);
    classifier.features = psbc_model_features(classifier.model);
    classifier.has_probabilities = true_at(classifier.description, "has_probabilities");
    return classifier;
}

void classifier_close(struct classifier *classifier) {
    json_decref(classifier->description);
    psbc_predictor_free(classifier->predictor);
    psbc_model_free(classifier->model);
}

size_t classifier_find_class(const struct classifier *classifier, const char *name) {
    for (size_t index = 0; index < classifier->classes; index++) {
        if (strcmp(name, psbc_model_class(classifier->model, index)) == 0) {
            return index;
        }
    }
    return SIZE_MAX;
}

size_t *model_classes(const psbc_model *model, const psbc_data *data) {
    json_t *places = json_object();
    for (size_t k = 0; k < psbc_model_class_count(model); k++) {
        json_object_set_new(places, psbc_model_class(model, k), json_integer((json_int_t)k));
    }
    size_t *indices = allocate(psbc_data_class_count(data), sizeof *indices);
    for (size_t k = 0; k < psbc_data_class_count(data); k++) {
        const char *name = psbc_data_class(data, k);
        indices[k] = json_object_get(places, name) ? count_at(places, name) : SIZE_MAX;
    }
    json_decref(places);
    return indices;
}

size_t classifier_runner_up(const struct classifier *classifier, const double *scores,
                            size_t label) {
    size_t best = label == 0;
    for (size_t index = 0; index < classifier->classes; index++) {
        best = index != label && scores[index] > scores[best] ? index : best;
    }
    return best;
}

psbc_data *read_data(const struct invocation *call, const char *path, const psbc_model *model) {
    psbc_data *data = NULL;
    require(psbc_data_read(path, call->options, model, &data));
    if (!flag_given(call, "quiet")) {
        json_t *description = describe_data(data);
        terminal_message("Read ", text_at(description, "summary"));
        json_decref(description);
    }
    return data;
}

const char *file_of_row(const psbc_data *data, size_t row) {
    const char *name = psbc_data_carried_name(data, 0);
    return name && strcmp(name, "file") == 0 ? psbc_data_carried_cell(data, row, 0) : NULL;
}
