#include "pretrained/stored_encoder.h"

#include "base/safetensors/half.h"
#include "pretrained/image_encoder.h"
#include "pretrained/text_encoder.h"

#include <stdio.h>
#include <stdlib.h>

/* What comes before the weights' own names, in a model. */
#define PREFIX "encoder."

size_t encoder_tensor_count(const struct shared_encoder *encoder) {
    return encoder ? encoder->weights->count : 0;
}

static psbc_status list_weight(const struct weights *weights, const struct weight *weight,
                               struct named_tensor *tensor) {
    const size_t count = shape_size(weight->rank, weight->shape);
    *tensor = (struct named_tensor){"", weight->rank, weight->shape, NEW(float, count), NULL};
    (void)snprintf(tensor->name, sizeof tensor->name, PREFIX "%s", weight->name);
    TRY(tensor->values ? PSBC_OK : OUT_OF_MEMORY());
    weight_unpack(weights, weight, tensor->values);
    if (!weight->fits_halves) {
        return PSBC_OK;
    }
    uint16_t *halves = NEW(uint16_t, count);
    TRY(halves ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < count; i++) {
        halves[i] = half_of(tensor->values[i]);
    }
    tensor->halves = halves;
    free(tensor->values);
    tensor->values = NULL;
    return PSBC_OK;
}

psbc_status encoder_list_tensors(const struct shared_encoder *encoder,
                                 struct named_tensor *tensors) {
    for (size_t i = 0; i < encoder_tensor_count(encoder); i++) {
        TRY(list_weight(encoder->weights, encoder->weights->list[i], &tensors[i]));
    }
    return PSBC_OK;
}

void encoder_free_tensors(const struct shared_encoder *encoder, struct named_tensor *tensors) {
    for (size_t i = 0; i < encoder_tensor_count(encoder); i++) {
        free(tensors[i].values);
        free((void *)tensors[i].halves);
    }
}

psbc_status encoder_tensor(const struct shared_encoder *encoder, const char *name,
                           psbc_array **array) {
    *array = NULL;
    for (size_t i = 0; !*array && i < encoder_tensor_count(encoder); i++) {
        const struct weight *weight = encoder->weights->list[i];
        if (strcmp(phrase(PREFIX "%s", weight->name).text, name) == 0) {
            TRY(array_new(weight->rank, weight->shape, array));
            weight_unpack(encoder->weights, weight, (*array)->values);
        }
    }
    return PSBC_OK;
}

static psbc_status check_text_columns(const struct schema *schema) {
    const struct text_encoder *encoder = text_encoder_of(schema);
    const size_t width = encoder ? encoder->network.transformer.width : 0;
    for (size_t i = 0; i < schema->column_count; i++) {
        if (schema->columns[i].kind == COLUMN_TEXT && schema->columns[i].meaning_width != width) {
            return FAIL(PSBC_BAD_DATA, "a column's 'meaning_width' is not that of the encoder");
        }
    }
    return PSBC_OK;
}

psbc_status encoder_load(const json_t *schema_json, const struct safetensors *file,
                         bool model_takes_tokens, struct schema *schema) {
    json_t *description = json_object_get(schema_json, "encoder");
    struct shared_encoder **encoder = &schema->front_end.encoder;
    if (model_takes_tokens) {
        TRY(image_encoder_new(description, file, PREFIX, schema->shape, encoder));
    } else if (description && schema_text_columns(schema, schema->column_count) > 0) {
        TRY(text_encoder_new(description, file, PREFIX, NULL, 0, encoder));
    }
    return check_text_columns(schema);
}
