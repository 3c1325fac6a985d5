/* A pretrained network that turns an image into tokens (data/encoded.h). Its description, which the
 * model file keeps, has its `name`, `licence` and `config`; the `grid` of patches and the `pool` of
 * those that make a site, along a side; and the `black`, `white`, `means` and `deviations` of
 * patches.h. */
#ifndef PSBC_PRETRAINED_IMAGE_ENCODER_H
#define PSBC_PRETRAINED_IMAGE_ENCODER_H

#include "pretrained/patches.h"

struct image_encoder {
    struct shared_encoder shared;
    struct dinov2 network;
    struct patch_cutter cutter;
    size_t pool;
};

/* For images of that shape. It keeps the description, and takes the weights whose names start with
 * `prefix`. */
psbc_status image_encoder_new(json_t *description, const struct safetensors *file,
                              const char *prefix, struct shape shape,
                              struct shared_encoder **encoder);

/* NULL if the schema has none. */
static inline const struct image_encoder *encoder_of(const struct schema *schema) {
    const struct shared_encoder *encoder = schema->front_end.encoder;
    return encoder && !encoder->is_for_text ? (const struct image_encoder *)encoder : NULL;
}

/* For one thread. The arena's memory must start as zeros. */
struct encoder_work {
    struct transformer_work blocks;
    float *line, *patches;
    void *row; /* room for an encoded one */
};

struct encoder_work encoder_work_take(const struct image_encoder *self, struct arena *arena);
/* Fills all of an encoded row but what it says of the pixels. */
void image_encode(const struct image_encoder *self, const void *pixels, psbc_type type,
                  const struct encoder_work *work, void *row);

#endif
