/* DINOv2 (Oquab and others, 2023): a transformer over a class token and an image's square patches.
 * Its settings and weights have the names that the `transformers` package gives them. */
#ifndef PSBC_PRETRAINED_DINOV2_H
#define PSBC_PRETRAINED_DINOV2_H

#include "pretrained/transformer.h"

enum { COLOURS = 3, MOST_GRID = 64 };

struct dinov2 {
    struct weights weights;
    struct transformer transformer;
    size_t patch, grid; /* pixels along a patch, and patches along the image */
    struct linear embedding;
    const float *class_token, *positions; /* [width], and [tokens][width] */
    struct norm norm;                     /* the last */
};

/* Only the sizes, which it checks. */
psbc_status dinov2_read_config(const json_t *config, struct dinov2 *self);
/* Reads the weights that `config` describes, for a grid of that side. Clear it after a failure too.
 */
psbc_status dinov2_read(const json_t *config, const struct safetensors *file, const char *prefix,
                        size_t grid, struct dinov2 *self);
void dinov2_clear(struct dinov2 *self);

static inline size_t dinov2_tokens(const struct dinov2 *self) {
    return 1 + self->grid * self->grid;
}

/* Starts the stream from patches[grid^2][COLOURS][patch][patch] of normalised pixels. */
void dinov2_embed(const struct dinov2 *self, float *patches, const struct transformer_work *work);

#endif
