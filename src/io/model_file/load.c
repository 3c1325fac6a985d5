/* Reads a model file, trusting nothing in it; docs/model-file.md describes the format. */
#include "base/json.h"
#include "base/memory.h"
#include "data/survey.h"
#include "front_end/front_end.h"
#include "io/model_file/tensors.h"
#include "io/stream/whole_file.h"
#include "learn/ensemble/model.h"
#include "learn/train/calibration.h"
#include "model/kinds.h"
#include "pretrained/stored_encoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct loader {
    struct safetensors file;
    json_t *classes, *schema, *committees;
    size_t values_left; /* no more can be stored than the file has room for */
    psbc_model *model;
};

static const char *metadata_text(const struct loader *loader, const char *key) {
    const char *text = json_string_value(json_object_get(loader->file.metadata, key));
    return text ? text : "";
}

static size_t metadata_count(const struct loader *loader, const char *key) {
    return strtoul(metadata_text(loader, key), NULL, 10);
}

static psbc_status check_format(const struct loader *loader) {
    if (strcmp(metadata_text(loader, "format"), "psbc") != 0) {
        return FAIL(PSBC_BAD_DATA, "this safetensors file is not a psbc model, or is corrupted");
    }
    const size_t version = metadata_count(loader, "format_version");
    if (version > FORMAT_VERSION) {
        return FAIL(PSBC_BAD_DATA,
                    "the model has format version %zu, from a newer psbc; this one reads up to %d",
                    version, FORMAT_VERSION);
    }
    TRY(safetensors_verify(&loader->file));
    return version > 0 ? PSBC_OK : FAIL(PSBC_BAD_DATA, "the model has no format version");
}

/* One that an earlier format version lacks stays 0. */
static bool read_count(const json_t *record, const char *key, size_t most, size_t *count) {
    const json_t *value = json_object_get(record, key);
    *count = (size_t)json_integer_value(value);
    return !value || (json_is_integer(value) && *count <= most);
}

static bool read_sizes(const json_t *record, size_t features, struct fitted_sizes *sizes) {
    return read_count(record, "inputs", INT32_MAX, &sizes->inputs) &&
           read_count(record, "missing", features, &sizes->missing) &&
           read_count(record, "tails", features, &sizes->tails) &&
           read_count(record, "curves", features, &sizes->curves) &&
           read_count(record, "points", INT32_MAX, &sizes->points) &&
           read_count(record, "bags", features, &sizes->bags) &&
           read_count(record, "slots", 2 * features, &sizes->slots);
}

static psbc_status load_member(struct loader *loader, json_t *record, struct network_config config,
                               size_t committee, size_t index) {
    struct committee *owner = &loader->model->committees[committee];
    struct member *member = config.is_linear_path ? &owner->linear : &owner->members[index];
    json_int_t epochs = 0;
    json_int_t best = 0;
    member->temperature = 1; /* stored from version 3 on */
    if (json_unpack(record, "{sF sI sI s?F}", "vote_weight", &member->vote_weight, "epochs",
                    &epochs, "best_epoch", &best, "temperature", &member->temperature) != 0 ||
        !(member->temperature >= MIN_TEMPERATURE && member->temperature <= MAX_TEMPERATURE) ||
        !(member->vote_weight >= 1e-9 && member->vote_weight <= 1e9) || best < 0 || best > epochs ||
        (size_t)epochs > loader->values_left / HISTORY_COLUMNS ||
        !read_sizes(record, config.features, &config.sizes) ||
        !read_count(record, "held_out_rows", MAX_ROWS, &member->held_out_rows)) {
        return FAIL(PSBC_BAD_DATA, "the record of member %zu is not valid", index);
    }
    member->epochs = (size_t)epochs;
    member->best_epoch = (size_t)best;
    loader->values_left -= member->epochs * HISTORY_COLUMNS;
    TRY(network_new(&config, loader->values_left, &member->network));
    loader->values_left -= member->network->value_count;
    member->history = NEW(float, member->epochs *HISTORY_COLUMNS);
    if (!member->history) {
        return OUT_OF_MEMORY();
    }
    struct named_tensor tensors[MAX_TENSORS + 1];
    size_t history_shape[2];
    const size_t count = list_tensors(committee, index, member, history_shape, tensors);
    for (size_t i = 0; i < count; i++) {
        TRY(safetensors_read(&loader->file, &tensors[i]));
    }
    return network_finish_loading(member->network);
}

static bool is_search_table(json_t *table) {
    json_int_t best = 0;
    json_t *points = NULL;
    bool valid = json_unpack(table, "{sI so}", "best", &best, "points", &points) == 0 &&
                 best >= 0 && (size_t)best < json_array_size(points);
    for (size_t i = 0; valid && i < json_array_size(points); i++) {
        valid = json_unpack_ex(json_array_get(points, i), NULL, JSON_VALIDATE_ONLY, "{s{} sF sF}",
                               "settings", "accuracy", "deviation") == 0;
    }
    return valid;
}

static psbc_status settings_of(const struct loader *loader, size_t committee,
                               struct settings *settings) {
    TRY(settings_from_json(
        json_object_get(json_array_get(loader->committees, committee), "settings"), settings));
    return settings_are_resolved(settings) ? PSBC_OK : FAIL(PSBC_BAD_DATA, "a setting is missing");
}

static psbc_status load_committee(struct loader *loader, size_t index) {
    struct committee *committee = &loader->model->committees[index];
    const json_t *record = json_array_get(loader->committees, index);
    const json_t *members = json_object_get(record, "members");
    json_t *search = json_object_get(record, "search");
    struct settings settings;
    TRY(settings_of(loader, index, &settings));
    if (settings.kind != loader->model->kind || json_array_size(members) != settings.committee ||
        !(json_is_null(search) || is_search_table(search))) {
        return FAIL(PSBC_BAD_DATA, "the record of committee %zu is not valid", index);
    }
    committee->search = json_is_null(search) ? NULL : json_incref(search);
    TRY(committee_keep_class_weight(committee,
                                    json_string_value(json_object_get(record, "class_weight"))));
    TRY(committee_allocate(committee, settings.committee));
    for (size_t m = 0; m < committee->count; m++) {
        TRY(load_member(loader, json_array_get(members, m), model_config(loader->model, &settings),
                        index, m));
    }
    json_t *linear = json_object_get(record, "linear");
    if (!linear) {
        return PSBC_OK;
    }
    struct network_config config = model_config(loader->model, &settings);
    if (!network_ops_for(&config)->takes_linear_path) {
        return FAIL(PSBC_BAD_DATA, "it has a linear path, which its networks cannot have");
    }
    config.is_linear_path = true;
    TRY(load_member(loader, linear, config, index, committee->count));
    return committee->linear.vote_weight <= 1
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "the record of its linear path is not valid");
}

static void widen_by_tensor(const struct network *network, const char *name, float range[2]) {
    const struct tensor *tensor = network_find(network, name);
    if (tensor) {
        network->kernels->widen_range(tensor->size, network->values + tensor->offset, range);
    }
}

/* Before version 6 there was no survey, but a network for images knows its pixels' range. */
static psbc_status load_survey(const struct loader *loader, psbc_model *model) {
    const char *text = metadata_text(loader, "survey");
    if (*text) {
        model->survey = json_loads(text, 0, NULL);
        return model->survey ? PSBC_OK : FAIL(PSBC_BAD_DATA, "its survey cannot be read");
    }
    float range[2] = {INFINITY, -INFINITY};
    widen_by_tensor(model->committees->members->network, "min", range);
    widen_by_tensor(model->committees->members->network, "max", range);
    if (model->schema->shape.type != DATA_IMAGE || !(range[0] < range[1])) {
        return PSBC_OK;
    }
    model->survey = survey_from_range(range[0], range[1]);
    return model->survey ? PSBC_OK : OUT_OF_MEMORY();
}

static psbc_status load_training_record(const struct loader *loader, psbc_model *model) {
    model->format_version = (int)metadata_count(loader, "format_version");
    model->rows = size_min(metadata_count(loader, "rows"), MAX_ROWS);
    model->groups = size_min(metadata_count(loader, "groups"), model->rows);
    model->unlabelled_rows = size_min(metadata_count(loader, "unlabelled_rows"), MAX_ROWS);
    model->weighted_rows = strcmp(metadata_text(loader, "weighted_rows"), "true") == 0;
    TRY(sketch_from_text(metadata_text(loader, "row_sketch"), &model->sketch));
    return load_survey(loader, model);
}

static psbc_status load_contents(struct loader *loader) {
    loader->classes = json_loads(metadata_text(loader, "classes"), 0, NULL);
    loader->schema = json_loads(metadata_text(loader, "schema"), 0, NULL);
    loader->committees = json_loads(metadata_text(loader, "committees"), 0, NULL);
    if (!loader->classes || !loader->schema || !loader->committees) {
        return FAIL(PSBC_BAD_DATA, "its classes, schema or committees cannot be read");
    }
    struct settings settings;
    struct schema *schema = NULL;
    TRY(settings_of(loader, 0, &settings));
    TRY(schema_from_json(loader->schema, &schema));
    psbc_status status = front_end_from_json(loader->schema, schema);
    if (status == PSBC_OK) {
        status = encoder_load(loader->schema, &loader->file, settings.kind->takes_tokens, schema);
    }
    status =
        status ? status : model_from_names(settings.kind, schema, loader->classes, &loader->model);
    schema_free(schema);
    TRY(status);
    if (json_array_size(loader->committees) != loader->model->committee_count) {
        return FAIL(PSBC_BAD_DATA, "its committees do not match its classes");
    }
    loader->values_left = loader->file.data_size / sizeof(float);
    for (size_t c = 0; c < loader->model->committee_count; c++) {
        TRY(load_committee(loader, c));
    }
    return load_training_record(loader, loader->model);
}

psbc_status psbc_model_from_bytes(const void *bytes, size_t size, psbc_model **model) {
    const char *kernel_set = NULL;
    *model = NULL;
    TRY(psbc_kernel_set(&kernel_set)); /* so that a wrong PSBC_ISA is not blamed on the file */
    struct loader loader = {0};
    psbc_status status = safetensors_open(bytes, size, "psbc model", &loader.file);
    status = status ? status : check_format(&loader);
    if (status == PSBC_OK) {
        status = load_contents(&loader);
        if (status != PSBC_OK && status != PSBC_NO_MEMORY) {
            status = FAIL(PSBC_BAD_DATA, "the model is not valid: %s", psbc_last_error());
        }
    }
    json_decref(loader.file.header);
    json_decref(loader.classes);
    json_decref(loader.schema);
    json_decref(loader.committees);
    *model = loader.model;
    return model_keep_if_ok(status, model);
}

psbc_status psbc_model_load(const char *path, psbc_model **model) {
    return load_whole_file(path, psbc_model_from_bytes, model);
}
