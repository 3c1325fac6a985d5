/* Images as a pretrained encoder leaves them. Data may hold such rows in place of the pixels that
 * its schema describes, so that each image is encoded once, and its pixels are not kept. */
#ifndef PSBC_DATA_ENCODED_H
#define PSBC_DATA_ENCODED_H

#include "psbc.h"

#include <jansson.h>
#include <stdatomic.h>
#include <stdbool.h>

#define ROWS_ENCODED ((psbc_type)3)

/* Tokens that stand for the whole image. The early means are those of the patches' tokens after a
 * quarter, a half and three quarters of the encoder's blocks. */
enum { CLASS_TOKEN, LAST_MEAN, FIRST_EARLY_MEAN, SUMMARIES = FIRST_EARLY_MEAN + 3 };

/* The other tokens lie on a square of sites. */
struct token_layout {
    size_t side, width; /* the width is padded for the kernels */
};

static inline size_t token_sites(struct token_layout layout) {
    return layout.side * layout.side;
}

enum { THUMBNAIL_SIDE = 16 };

/* It is followed by float scales[sites], and int8_t steps[sites][width]: their products are the
 * sites' tokens. */
struct encoded_row {
    /* What the sketch, the survey and the search for copies would find in the pixels. */
    uint32_t hash, content;
    float low, high;
    float thumbnail[THUMBNAIL_SIDE * THUMBNAIL_SIDE]; /* grey (thumbnail.h) */
    float summaries[];                                /* [SUMMARIES][width] */
};

static inline size_t encoded_bytes(struct token_layout layout) {
    return sizeof(struct encoded_row) + SUMMARIES * layout.width * sizeof(float) +
           token_sites(layout) * (sizeof(float) + layout.width);
}

static inline float *summary_of(const void *row, struct token_layout layout, size_t summary) {
    return ((struct encoded_row *)row)->summaries + summary * layout.width;
}

static inline float *scales_of(const void *row, struct token_layout layout) {
    return summary_of(row, layout, SUMMARIES);
}

static inline int8_t *steps_of(const void *row, struct token_layout layout, size_t site) {
    return (int8_t *)(scales_of(row, layout) + token_sites(layout)) + site * layout.width;
}

/* What schemas know of an encoder of images (pretrained/image_encoder.h) or of text
 * (pretrained/text_encoder.h). They share it, as it never changes. */
struct shared_encoder {
    atomic_size_t users;
    bool is_for_text;           /* its vectors are features of ordinary rows */
    struct token_layout layout; /* all 0 for text */
    json_t *description;
    const struct weights *weights;
    void (*release)(struct shared_encoder *encoder);
};

static inline void shared_encoder_start(struct shared_encoder *encoder, json_t *description,
                                        const struct weights *weights,
                                        void (*release)(struct shared_encoder *)) {
    atomic_init(&encoder->users, 1);
    encoder->description = json_incref(description);
    encoder->weights = weights;
    encoder->release = release;
}

/* Both accept NULL. */
static inline struct shared_encoder *shared_encoder_keep(struct shared_encoder *encoder) {
    if (encoder) {
        atomic_fetch_add(&encoder->users, 1);
    }
    return encoder;
}

static inline void shared_encoder_drop(struct shared_encoder *encoder) {
    if (encoder && atomic_fetch_sub(&encoder->users, 1) == 1) {
        encoder->release(encoder);
    }
}

#endif
