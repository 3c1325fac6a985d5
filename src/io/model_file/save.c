/* Writes a model file; docs/model-file.md describes the format. */
#include "base/json.h"
#include "base/resources.h"
#include "base/safetensors/half.h"
#include "io/model_file/tensors.h"
#include "io/stream/output.h"
#include "learn/ensemble/model.h"
#include "pretrained/image_encoder.h"

#include <stdlib.h>

/* Metadata values are strings, so structured ones are JSON within JSON. */
static json_t *as_text(json_t *value) {
    char *text = NULL;
    json_t *string = json_to_text(value, &text) == PSBC_OK ? json_string(text) : NULL;
    free(text);
    return string;
}

static json_t *committee_record(const struct committee *committee) {
    json_t *members = json_array();
    for (size_t m = 0; m < committee->count; m++) {
        const struct member *member = &committee->members[m];
        const struct fitted_sizes sizes = member->network->config.sizes;
        members = json_push(
            members,
            json_pack("{sf sf so so so so so so so so so so}", "vote_weight", member->vote_weight,
                      "temperature", member->temperature, "epochs", json_count(member->epochs),
                      "best_epoch", json_count(member->best_epoch), "inputs",
                      json_count(sizes.inputs), "missing", json_count(sizes.missing), "tails",
                      json_count(sizes.tails), "curves", json_count(sizes.curves), "points",
                      json_count(sizes.points), "bags", json_count(sizes.bags), "slots",
                      json_count(sizes.slots), "held_out_rows", json_count(member->held_out_rows)));
    }
    return json_pack("{so so so ss*}", "settings",
                     settings_to_json(&committee_config(committee)->settings), "members", members,
                     "search", committee->search ? json_deep_copy(committee->search) : json_null(),
                     "class_weight", committee->class_weight);
}

static json_t *metadata_of(const psbc_model *model) {
    json_t *committees = json_array();
    for (size_t c = 0; c < model->committee_count; c++) {
        committees = json_push(committees, committee_record(&model->committees[c]));
    }
    json_t *metadata = json_pack(
        "{ss so so so ss so so so}", "format", "psbc", "format_version",
        json_sprintf("%d", FORMAT_VERSION), "rows", json_sprintf("%zu", model->rows), "row_sketch",
        sketch_to_json(&model->sketch), "weighted_rows", model->weighted_rows ? "true" : "false",
        "classes", as_text(json_strings(model->classes, model->class_count)), "schema",
        as_text(schema_to_json(model->schema)), "committees", as_text(committees));
    metadata = json_put(metadata, "groups", json_sprintf("%zu", model->groups));
    return model->survey ? json_put(metadata, "survey", as_text(json_incref(model->survey)))
                         : metadata;
}

/* The caller frees the tensor's `halves`. A matrix that does not fit those goes in `unpacked`. */
static psbc_status list_weight(const struct weights *weights, const struct weight *weight,
                               psbc_array **unpacked, struct named_tensor *tensor) {
    TRY(weight_unpack(weights, weight, unpacked));
    *tensor = (struct named_tensor){"", weight->rank, weight->shape, (*unpacked)->values, NULL};
    (void)snprintf(tensor->name, sizeof tensor->name, ENCODER_PREFIX "%s", weight->name);
    if (!weight->fits_halves) {
        return PSBC_OK;
    }
    const size_t count = shape_size(weight->rank, weight->shape);
    uint16_t *halves = NEW(uint16_t, count);
    TRY(halves ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < count; i++) {
        halves[i] = half_of(tensor->values[i]);
    }
    tensor->halves = halves;
    psbc_array_free(*unpacked);
    *unpacked = NULL;
    return PSBC_OK;
}

/* With NULL `bytes`, only measures the header. */
static psbc_status serialise(const psbc_model *model, void **bytes, size_t *size) {
    size_t members = 0;
    for (size_t c = 0; c < model->committee_count; c++) {
        members += model->committees[c].count;
    }
    /* An encoder's weights take long to list, and too little of the header to matter. */
    const struct image_encoder *encoder = bytes ? encoder_of(model->schema) : NULL;
    const size_t weights = encoder ? encoder->network.weights.count : 0;
    struct named_tensor *tensors = NEW(struct named_tensor, members * (MAX_TENSORS + 1) + weights);
    psbc_array **unpacked = NEW(psbc_array *, weights);
    size_t *history_shapes = NEW(size_t, 2 * members);
    psbc_status status = tensors && unpacked && history_shapes ? PSBC_OK : OUT_OF_MEMORY();
    size_t count = 0;
    for (size_t c = 0, listed = 0; status == PSBC_OK && c < model->committee_count; c++) {
        for (size_t m = 0; m < model->committees[c].count; m++, listed++) {
            count += list_tensors(c, m, &model->committees[c].members[m],
                                  history_shapes + 2 * listed, tensors + count);
        }
    }
    const size_t first_weight = count;
    for (size_t i = 0; status == PSBC_OK && i < weights; i++) {
        status = list_weight(&encoder->network.weights, encoder->network.weights.list[i],
                             &unpacked[i], &tensors[count++]);
    }
    if (status == PSBC_OK) {
        status = bytes ? safetensors_write(metadata_of(model), tensors, count, bytes, size)
                       : safetensors_header_size(metadata_of(model), tensors, count, size);
    }
    for (size_t i = first_weight; i < count; i++) {
        psbc_array_free(unpacked[i - first_weight]);
        free((void *)tensors[i].halves);
    }
    free((void *)unpacked);
    free(tensors);
    free(history_shapes);
    return status;
}

psbc_status psbc_model_to_bytes(const psbc_model *model, void **bytes, size_t *size) {
    *bytes = NULL;
    return serialise(model, bytes, size);
}

psbc_status psbc_model_notices(const psbc_model *model, const psbc_options *options) {
    size_t size = 0;
    TRY(serialise(model, NULL, &size));
    if (size > SAFETENSORS_HEADER_LIMIT) {
        options_notice(options,
                       "the model's header takes %zu MB. psbc reads it, but the safetensors "
                       "package refuses more than %d MB; "
                       "fewer classes, members or categories make it smaller",
                       divide_up(size, MEGABYTE), SAFETENSORS_HEADER_LIMIT / MEGABYTE);
    }
    return PSBC_OK;
}

psbc_status psbc_model_save(const psbc_model *model, const char *path) {
    void *bytes = NULL;
    size_t size = 0;
    TRY(psbc_model_to_bytes(model, &bytes, &size));
    const psbc_status status = replace_file(path, bytes, size);
    free(bytes);
    return status;
}
