/* A model's settings, history and tensors, for the command and Python. */
#include "base/json.h"
#include "learn/ensemble/model.h"
#include "pretrained/stored_encoder.h"

#include <math.h>
#include <string.h>

#define LINEAR_PREFIX "linear."

static json_t *tensor_entry(const struct network *network, const char *name, size_t rank,
                            const size_t *shape) {
    return json_pack("{ss+ so}", "name", network->config.is_linear_path ? LINEAR_PREFIX : "", name,
                     "shape", json_counts(shape, rank));
}

static json_t *tensors_of(const struct network *network) {
    json_t *list = json_array();
    for (size_t i = 0; i < network->tensor_count; i++) {
        const struct tensor *tensor = &network->tensors[i];
        list = json_push(list, tensor_entry(network, tensor->name, tensor->rank, tensor->shape));
    }
    for (const struct view *view = network->ops->views; view->name; view++) {
        psbc_array *array = NULL;
        const bool computed = view->compute(network, &array) == PSBC_OK;
        list = json_push(
            list, computed ? tensor_entry(network, view->name, array->rank, array->shape) : NULL);
        psbc_array_free(array);
    }
    return list;
}

static json_t *linear_entry(const struct member *path) {
    return path->network ? json_pack("{sf sf so}", "share", path->vote_weight, "temperature",
                                     path->temperature, "tensors", tensors_of(path->network))
                         : json_null();
}

static json_t *committee_entry(const psbc_model *model, const struct committee *committee) {
    json_t *members = json_array();
    for (size_t m = 0; m < committee->count; m++) {
        const struct member *member = &committee->members[m];
        const float *held_out = member_held_out_accuracy(member);
        members =
            json_push(members, json_pack("{so so sf sf so so sf sf}", "held_out_rows",
                                         json_count(member->held_out_rows), "validation_accuracy",
                                         json_measure(held_out ? *held_out : NAN), "vote_weight",
                                         member->vote_weight, "temperature", member->temperature,
                                         "epochs", json_count(member->epochs), "best_epoch",
                                         json_count(member->best_epoch), "dt_u",
                                         (double)member->network->time_steps[0], "dt_p",
                                         (double)member->network->time_steps[1]));
    }
    json_t *classes = !model->kind->pairwise ? json_strings(model->classes, model->class_count)
                                             : json_pack("[ss]", model->classes[committee->pair[0]],
                                                         model->classes[committee->pair[1]]);
    return json_pack("{so ss? so so so so so}", "classes", classes, "class_weight",
                     committee->class_weight, "settings",
                     settings_to_json(&committee_config(committee)->settings), "tensors",
                     tensors_of(committee->members[0].network), "members", members, "linear",
                     linear_entry(&committee->linear), "search",
                     committee->search ? json_deep_copy(committee->search) : json_null());
}

/* The settings on which all the committees agree. */
static json_t *shared_settings(const psbc_model *model) {
    const struct settings *first = &committee_config(model->committees)->settings;
    json_t *settings = settings_to_json(first);
    for (size_t c = 1; c < model->committee_count; c++) {
        for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
            if (!settings_agree(first, &committee_config(&model->committees[c])->settings, id)) {
                (void)json_object_del(settings, option_table[id].name);
            }
        }
    }
    return settings;
}

static json_t *unused_settings(const struct model_kind *kind) {
    json_t *list = json_array();
    for (enum option_id id = 0; id < SETTING_TOTAL; id++) {
        if (setting_default(kind, id) && kind_ignores(kind, id)) {
            list = json_push(list, json_string(option_table[id].name));
        }
    }
    return list;
}

/* What a caller would otherwise have to tell from the name of the kind. */
static json_t *with_properties(json_t *description, const psbc_model *model) {
    const struct model_kind *kind = model->kind;
    const bool solved = is_solved(committee_config(model->committees));
    description = json_put(description, "is_solved", json_boolean(solved));
    description = json_put(description, "is_additive", json_boolean(kind->is_additive));
    description = json_put(description, "has_scales", json_boolean(kind->has_scales));
    description = json_put(description, "has_maps", json_boolean(model_has_maps(model)));
    description =
        json_put(description, "has_weights_document", json_boolean(kind->has_weights_document));
    return json_put(description, "unused_settings", unused_settings(kind));
}

psbc_status psbc_model_describe(const psbc_model *model, char **json) {
    json_t *committees = json_array();
    size_t weights = 0;
    for (size_t c = 0; c < model->committee_count; c++) {
        committees = json_push(committees, committee_entry(model, &model->committees[c]));
        for (size_t m = 0; m < committee_networks(&model->committees[c]); m++) {
            weights += committee_at(&model->committees[c], m)->network->weight_count;
        }
    }
    json_t *description = json_pack(
        "{si ss ss sb so so so so so so so}", "format_version", model->format_version, "model",
        model->kind->name, "type", data_type_name(model->schema->shape.type), "has_probabilities",
        model->kind->has_probabilities, "classes", json_strings(model->classes, model->class_count),
        "schema", schema_describe(model->schema), "settings", shared_settings(model), "weights",
        json_count(weights), "rows", json_count(model->rows), "committees", committees,
        "region_side",
        model_region_side(model) ? json_count(model_region_side(model)) : json_null());
    description =
        json_put(description, "groups", model->groups ? json_count(model->groups) : json_null());
    description = json_put(description, "unlabelled_rows", json_count(model->unlabelled_rows));
    return json_to_text(with_properties(description, model), json);
}

static json_t *epoch_entry(size_t committee, size_t index, const struct member *member,
                           size_t epoch) {
    static const char *const names[HISTORY_COLUMNS] = {
        "loss", "accuracy", "validation_accuracy", "dt_u", "dt_p", "diameter_u", "diameter_p"};
    json_t *entry = json_pack("{so so so}", "committee", json_count(committee), "member",
                              json_count(index), "epoch", json_count(epoch + 1));
    for (size_t i = 0; i < HISTORY_COLUMNS; i++) {
        entry =
            json_put(entry, names[i], json_measure(member->history[epoch * HISTORY_COLUMNS + i]));
    }
    if (member->snapshots && epoch >= member->first_snapshot) {
        const size_t count = member->network->weight_count;
        entry = json_put(
            entry, "weights",
            json_floats(member->snapshots + (epoch - member->first_snapshot) * count, count));
    }
    return entry;
}

psbc_status psbc_model_history(const psbc_model *model, char **json) {
    json_t *list = json_array();
    for (size_t c = 0; c < model->committee_count; c++) {
        for (size_t m = 0; m < model->committees[c].count; m++) {
            const struct member *member = &model->committees[c].members[m];
            for (size_t epoch = 0; epoch < member->epochs; epoch++) {
                list = json_push(list, epoch_entry(c, m, member, epoch));
            }
        }
    }
    return json_to_text(list, json);
}

psbc_status psbc_model_tensor(const psbc_model *model, size_t committee, size_t member,
                              const char *name, psbc_array **tensor) {
    const struct member *found = NULL;
    *tensor = NULL;
    TRY(model_member(model, committee, member, &found));
    const struct network *network = found->network;
    const struct network *path = model->committees[committee].linear.network;
    if (path && strncmp(name, LINEAR_PREFIX, strlen(LINEAR_PREFIX)) == 0) {
        network = path;
        name += strlen(LINEAR_PREFIX);
    }
    for (const struct view *view = network->ops->views; view->name; view++) {
        if (strcmp(view->name, name) == 0) {
            return view->compute(network, tensor);
        }
    }
    TRY(encoder_tensor(model->schema->front_end.encoder, name, tensor));
    if (*tensor) {
        return PSBC_OK;
    }
    const struct tensor *stored = network_find(network, name);
    if (!stored) {
        return FAIL(PSBC_BAD_USAGE, "the model has no tensor '%s'", name);
    }
    TRY(array_new(stored->rank, stored->shape, tensor));
    memcpy((*tensor)->values, network->values + stored->offset, stored->size * sizeof(float));
    return PSBC_OK;
}
