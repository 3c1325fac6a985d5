/* A pretrained network that turns a text into a vector of length 1, as sentence-transformers does
 * (Reimers and Gurevych, 2019). Its description, which the model file keeps, has its `name`,
 * `licence`, `language` and `config`; the tokeniser's `do_lower_case`, `strip_accents` and
 * `tokenize_chinese_chars`; the `max_seq_length` at which a text is cut; and the `pooling`. */
#ifndef PSBC_PRETRAINED_TEXT_ENCODER_H
#define PSBC_PRETRAINED_TEXT_ENCODER_H

#include "data/schema.h"
#include "pretrained/bert.h"
#include "pretrained/wordpiece.h"

/* A text has a token at each end, besides those of its words. */
enum { END_TOKENS = 2, MOST_TEXT_TOKENS = 2048 };

enum pooling { POOL_MEAN, POOL_FIRST, POOL_MAX, POOLINGS };

struct text_encoder {
    struct shared_encoder shared;
    struct bert network;
    struct wordpiece vocabulary;
    size_t most_tokens; /* of a text */
    size_t pass_tokens; /* of all the texts in one pass */
    enum pooling pooling;
};

/* It keeps the description, and takes the weights whose names start with `prefix`. `lines` are the
 * bytes of vocab.txt, or NULL where the file holds those too, as a model's does. */
psbc_status text_encoder_new(json_t *description, const struct safetensors *file,
                             const char *prefix, const char *lines, size_t size,
                             struct shared_encoder **encoder);

/* NULL if the schema has none. */
static inline const struct text_encoder *text_encoder_of(const struct schema *schema) {
    const struct shared_encoder *encoder = schema->front_end.encoder;
    return encoder && encoder->is_for_text ? (const struct text_encoder *)encoder : NULL;
}

/* Fills pieces[most_tokens], and returns their number. */
size_t text_tokens(const struct text_encoder *self, const char *text, uint32_t *pieces);

/* For one thread. The arena's memory must start as zeros. */
struct text_work {
    struct transformer_work blocks;
    uint32_t *pieces;
    size_t *lengths;
};

struct text_work text_work_take(const struct text_encoder *self, struct arena *arena);
/* Fills vectors[count][width] in one pass, which the texts' tokens must fit. A vector does not
 * depend on the other texts. */
psbc_status texts_encode(const struct text_encoder *self, const char *const *texts, size_t count,
                         const struct text_work *work, float *const *vectors);

#endif
