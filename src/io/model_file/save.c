/* Writes a model file; docs/model-file.md describes the format. */
#include "base/json.h"
#include "base/memory.h"
#include "base/resources.h"
#include "io/model_file/tensors.h"
#include "io/stream/output.h"
#include "learn/ensemble/model.h"
#include "pretrained/stored_encoder.h"

#include <stdlib.h>

/* Metadata values are strings, so structured ones are JSON within JSON. */
static json_t *as_text(json_t *value) {
    char *text = NULL;
    json_t *string = json_to_text(value, &text) == PSBC_OK ? json_string(text) : NULL;
    free(text);
    return string;
}

static json_t *member_record(const struct member *member) {
    const struct fitted_sizes sizes = member->network->config.sizes;
    return json_pack("{sf sf so so so so so so so so so so}", "vote_weight", member->vote_weight,
                     "temperature", member->temperature, "epochs", json_count(member->epochs),
                     "best_epoch", json_count(member->best_epoch), "inputs",
                     json_count(sizes.inputs), "missing", json_count(sizes.missing), "tails",
                     json_count(sizes.tails), "curves", json_count(sizes.curves), "points",
                     json_count(sizes.points), "bags", json_count(sizes.bags), "slots",
                     json_count(sizes.slots), "held_out_rows", json_count(member->held_out_rows));
}

static json_t *committee_record(const struct committee *committee) {
    json_t *members = json_array();
    for (size_t m = 0; m < committee->count; m++) {
        members = json_push(members, member_record(&committee->members[m]));
    }
    json_t *record =
        json_pack("{so so so ss*}", "settings",
                  settings_to_json(&committee_config(committee)->settings), "members", members,
                  "search", committee->search ? json_deep_copy(committee->search) : json_null(),
                  "class_weight", committee->class_weight);
    return committee->linear.network ? json_put(record, "linear", member_record(&committee->linear))
                                     : record;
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
    metadata = json_put(metadata, "unlabelled_rows", json_sprintf("%zu", model->unlabelled_rows));
    return model->survey ? json_put(metadata, "survey", as_text(json_incref(model->survey)))
                         : metadata;
}

/* With NULL `bytes`, only measures the header. */
static psbc_status serialise(const psbc_model *model, void **bytes, size_t *size) {
    size_t members = 0;
    for (size_t c = 0; c < model->committee_count; c++) {
        members += committee_networks(&model->committees[c]);
    }
    /* An encoder's weights take long to list, and too little of the header to matter. */
    const struct shared_encoder *encoder = bytes ? model->schema->front_end.encoder : NULL;
    const size_t weights = encoder_tensor_count(encoder);
    struct named_tensor *tensors = NEW(struct named_tensor, members * (MAX_TENSORS + 1) + weights);
    size_t *history_shapes = NEW(size_t, 2 * members);
    psbc_status status = tensors && history_shapes ? PSBC_OK : OUT_OF_MEMORY();
    size_t count = 0;
    for (size_t c = 0, listed = 0; status == PSBC_OK && c < model->committee_count; c++) {
        for (size_t m = 0; m < committee_networks(&model->committees[c]); m++, listed++) {
            count += list_tensors(c, m, committee_at(&model->committees[c], m),
                                  history_shapes + 2 * listed, tensors + count);
        }
    }
    if (status == PSBC_OK) {
        struct named_tensor *of_encoder = tensors + count;
        count += weights;
        status = encoder_list_tensors(encoder, of_encoder);
        if (status == PSBC_OK) {
            status = bytes ? safetensors_write(metadata_of(model), tensors, count, bytes, size)
                           : safetensors_header_size(metadata_of(model), tensors, count, size);
        }
        encoder_free_tensors(encoder, of_encoder);
    }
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
