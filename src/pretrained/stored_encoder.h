/* An encoder of any type, as a model holds it: a description in the schema, and named tensors. */
#ifndef PSBC_PRETRAINED_STORED_ENCODER_H
#define PSBC_PRETRAINED_STORED_ENCODER_H

#include "base/safetensors/safetensors.h"
#include "data/schema.h"

/* These accept a NULL encoder, which has no tensors. */
size_t encoder_tensor_count(const struct shared_encoder *encoder);
/* `tensors` start as zeros. The caller frees their copies of the values, even after a failure. */
psbc_status encoder_list_tensors(const struct shared_encoder *encoder,
                                 struct named_tensor *tensors);
void encoder_free_tensors(const struct shared_encoder *encoder, struct named_tensor *tensors);
/* A copy of the tensor of that name; NULL if there is none. */
psbc_status encoder_tensor(const struct shared_encoder *encoder, const char *name,
                           psbc_array **array);

/* Gives the schema the encoder that it needs, if any, from its JSON and the model's file. */
psbc_status encoder_load(const json_t *schema_json, const struct safetensors *file,
                         bool model_takes_tokens, struct schema *schema);

#endif
