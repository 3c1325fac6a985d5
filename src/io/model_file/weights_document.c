#include "io/model_file/weights_document.h"

#include "base/json.h"
#include "io/stream/whole_file.h"
#include "learn/ensemble/model.h"
#include "model/defaults.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const enum option_id stated[] = {OPTION_layers, OPTION_share, OPTION_eps, OPTION_boundary};
/* Only a network that has learned from missing values has the last three. */
static const char *const tensor_keys[] = {
    "min", "max", "mean", "w_u", "w_p", "missing_source", "missing_rate", "missing_beta"};
static const char *const step_keys[] = {"dt_u", "dt_p"};

static psbc_status read_number(const json_t *number, const char *key, float *value) {
    if (!json_is_number(number) || fabs(json_number_value(number)) > FLT_MAX) {
        return FAIL(PSBC_BAD_DATA, "'%s' is missing, or holds something other than a number", key);
    }
    *value = (float)json_number_value(number);
    return PSBC_OK;
}

static psbc_status read_tensor(const json_t *lists, const struct tensor *tensor, float *values) {
    const size_t rows = tensor->rank == 2 ? tensor->shape[0] : 1;
    const size_t columns = tensor->shape[tensor->rank - 1];
    if (tensor->rank == 2 && json_array_size(lists) != rows) {
        return FAIL(PSBC_BAD_DATA, "'%s' has %zu rows, but 'layers' and 'share' call for %zu",
                    tensor->name, json_array_size(lists), rows);
    }
    for (size_t row = 0; row < rows; row++) {
        const json_t *list = tensor->rank == 2 ? json_array_get(lists, row) : lists;
        if (json_array_size(list) != columns) {
            return FAIL(PSBC_BAD_DATA, "row %zu of '%s' has %zu numbers, not %zu", row + 1,
                        tensor->name, json_array_size(list), columns);
        }
        for (size_t i = 0; i < columns; i++) {
            TRY(read_number(json_array_get(list, i), tensor->name, values++));
        }
    }
    return PSBC_OK;
}

static psbc_status read_settings(const json_t *document, struct settings *settings) {
    settings_defaults(&paper_kind, settings);
    for (size_t i = 0; i < COUNT_OF(stated); i++) {
        TRY(setting_from_json(settings, stated[i],
                              json_object_get(document, option_table[stated[i]].name)));
    }
    settings->npt = json_array_size(json_array_get(json_object_get(document, "w_u"), 0));
    if (settings->npt == 0) {
        return FAIL(PSBC_BAD_DATA, "'w_u' must be rows of weights");
    }
    const size_t phases = json_array_size(json_array_get(json_object_get(document, "w_p"), 0));
    settings->phase = phases == 1 && settings->npt > 1 ? PHASE_SINGLE : PHASE_SUBORDINATE;
    return PSBC_OK;
}

static psbc_status read_member(const json_t *document, size_t size, psbc_model *model) {
    struct settings settings;
    TRY(read_settings(document, &settings));
    struct network_config config = model_config(model, &settings);
    config.sizes.missing = json_array_size(json_object_get(document, "missing_source"));
    if (config.sizes.missing > config.features) {
        return FAIL(PSBC_BAD_DATA, "'missing_source' is longer than 'min'");
    }
    TRY(resolve_auto(&config, 0, NULL));
    TRY(committee_allocate(model->committees, 1));
    struct member *member = model->committees->members;
    member->vote_weight = member->temperature = 1;
    member->history = NEW(float, 0);
    TRY(member->history ? network_new(&config, size, &member->network) : OUT_OF_MEMORY());
    struct network *network = member->network;
    for (size_t i = 0; i < COUNT_OF(tensor_keys); i++) {
        const struct tensor *tensor = network_find(network, tensor_keys[i]);
        TRY(tensor ? read_tensor(json_object_get(document, tensor->name), tensor,
                                 network->values + tensor->offset)
                   : PSBC_OK);
    }
    float *steps = network->values + network_find(network, "time_steps")->offset;
    for (size_t i = 0; i < COUNT_OF(step_keys); i++) {
        TRY(read_number(json_object_get(document, step_keys[i]), step_keys[i], &steps[i]));
        if (steps[i] < 0) {
            return FAIL(PSBC_BAD_DATA, "'%s' is negative", step_keys[i]);
        }
    }
    return network_finish_loading(network);
}

static psbc_status read_document(const json_t *document, size_t size, psbc_model **model) {
    const size_t features = json_array_size(json_object_get(document, "min"));
    const json_t *classes = json_object_get(document, "classes");
    if (features == 0 || json_array_size(classes) != 2) {
        return FAIL(PSBC_BAD_DATA,
                    "a weights document needs two 'classes' and a 'min' for each feature");
    }
    struct schema *schema = NULL;
    TRY(schema_plain(features, &schema));
    const psbc_status status = model_from_names(&paper_kind, schema, classes, model);
    schema_free(schema);
    return status ? status : read_member(document, size, *model);
}

psbc_status weights_document_parse(const void *bytes, size_t size, psbc_model **model) {
    *model = NULL;
    const size_t mark = size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    json_error_t error;
    json_t *document =
        json_loadb((const char *)bytes + mark, size - mark, JSON_REJECT_DUPLICATES, &error);
    if (!document) {
        return FAIL(PSBC_BAD_DATA, "line %d, column %d: not JSON in UTF-8: %s", error.line,
                    error.column, error.text);
    }
    const psbc_status status = read_document(document, size, model);
    json_decref(document);
    return model_keep_if_ok(status == PSBC_BAD_USAGE ? PSBC_BAD_DATA : status, model);
}

psbc_status psbc_model_import(const char *path, psbc_model **model) {
    return load_whole_file(path, weights_document_parse, model);
}

static json_t *tensor_lists(const struct network *network, const struct tensor *tensor) {
    const float *values = network->values + tensor->offset;
    if (tensor->rank == 1) {
        return json_floats(values, tensor->size);
    }
    json_t *lists = json_array();
    for (size_t row = 0; row < tensor->shape[0]; row++) {
        lists = json_push(lists, json_floats(values + row * tensor->shape[1], tensor->shape[1]));
    }
    return lists;
}

/* The first thing about the network that a document cannot say, or NULL. */
static const char *obstacle(const psbc_model *model, const struct network *network) {
    const struct settings *settings = &network->config.settings;
    if (settings->kind != &paper_kind) {
        return "a model other than {model='paper'}";
    }
    if (network_find(network, "basis") || *settings->block_shape) {
        return "a basis other than the canonical one";
    }
    if (settings->phase == PHASE_NONE) {
        return "{phase='none'}";
    }
    if (settings->eps > 0 &&
        (settings->diffusion != DIFFUSION_1D || settings->theta > 0 ||
         settings->train_diffusion != TRAIN_NOTHING || settings->stencil_order != 2)) {
        return "an extended diffusion";
    }
    return schema_is_raw(model->schema) ? NULL : "encoded columns, such as text or dates";
}

psbc_status psbc_model_export(const psbc_model *model, size_t committee, size_t member,
                              char **json) {
    const struct member *found = NULL;
    *json = NULL;
    TRY(model_member(model, committee, member, &found));
    const struct network *network = found->network;
    if (obstacle(model, network)) {
        return FAIL(PSBC_BAD_DATA,
                    "a weights document cannot hold %s; the model file itself opens as safetensors",
                    phrase_spelled(obstacle(model, network)).text);
    }
    const size_t *pair = model->committees[committee].pair;
    json_t *document =
        json_pack("{s[ss]}", "classes", model->classes[pair[0]], model->classes[pair[1]]);
    for (size_t i = 0; i < COUNT_OF(stated); i++) {
        document = json_put(document, option_table[stated[i]].name,
                            setting_to_json(&network->config.settings, stated[i]));
    }
    for (size_t i = 0; i < COUNT_OF(step_keys); i++) {
        document = json_put(document, step_keys[i], json_real(network->time_steps[i]));
    }
    for (size_t i = 0; i < COUNT_OF(tensor_keys); i++) {
        const struct tensor *tensor = network_find(network, tensor_keys[i]);
        document =
            tensor ? json_put(document, tensor->name, tensor_lists(network, tensor)) : document;
    }
    return json_to_text(document, json);
}
