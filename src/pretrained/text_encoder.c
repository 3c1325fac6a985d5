#include "pretrained/text_encoder.h"

#include "base/array.h"
#include "pretrained/transformer_reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Enough to spread the cost of fetching the matrices, and few enough to share out and cancel. */
enum { PASS_TOKENS = 288 };

static void release(struct shared_encoder *shared) {
    struct text_encoder *self = (struct text_encoder *)shared;
    json_decref(shared->description);
    bert_clear(&self->network);
    wordpiece_clear(&self->vocabulary);
    free(self);
}

static psbc_status read_description(const json_t *description, struct text_encoder *self) {
    static const char *const poolings[POOLINGS] = {"mean", "cls", "max"};
    const char *pooling = json_string_value(json_object_get(description, "pooling"));
    while (pooling && self->pooling < POOLINGS && strcmp(pooling, poolings[self->pooling]) != 0) {
        self->pooling++;
    }
    if (self->pooling == POOLINGS) {
        return FAIL(PSBC_BAD_DATA, "its pooling is %s, and psbc has only 'mean', 'cls' and 'max'",
                    phrase_quoted(pooling).text);
    }
    self->vocabulary.lowers_case = json_is_true(json_object_get(description, "do_lower_case"));
    self->vocabulary.strips_accents = json_is_true(json_object_get(description, "strip_accents"));
    self->vocabulary.splits_chinese =
        json_is_true(json_object_get(description, "tokenize_chinese_chars"));
    TRY(config_size(description, "max_seq_length",
                    size_min(self->network.position_count, MOST_TEXT_TOKENS), &self->most_tokens));
    self->pass_tokens = size_max(self->most_tokens, PASS_TOKENS);
    return self->most_tokens > END_TOKENS
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "its 'max_seq_length' leaves no room for a word");
}

/* The bytes are kept as one more weight, so that they stay out of the model's header. */
static psbc_status read_vocabulary(const char *lines, size_t size, struct text_encoder *self) {
    struct weights *weights = &self->network.weights;
    struct weight stored = {"vocabulary", .rank = 1, .shape = {size}, .form = WEIGHT_TABLE};
    float *values = NULL;
    psbc_status status = PSBC_OK;
    if (lines) {
        values = NEW(float, size);
        for (size_t i = 0; values && i < size; i++) {
            values[i] = (unsigned char)lines[i];
        }
    } else {
        size = stored.shape[0] = weights_stored_size(weights, stored.name, 0);
        status = weights_fetch(weights, &stored, &values);
    }
    unsigned char *bytes = status ? NULL : NEW(unsigned char, size);
    status = status || (values && bytes) ? status : OUT_OF_MEMORY();
    for (size_t i = 0; status == PSBC_OK && i < size; i++) {
        bytes[i] = (unsigned char)fminf(fmaxf(values[i], 0), UINT8_MAX);
    }
    status = status ? status : weights_add(weights, stored, values, &(const struct weight *){0});
    status = status ? status
                    : wordpiece_read((const char *)bytes, size, self->network.piece_count,
                                     &self->vocabulary);
    free(values);
    free(bytes);
    return status;
}

psbc_status text_encoder_new(json_t *description, const struct safetensors *file,
                             const char *prefix, const char *lines, size_t size,
                             struct shared_encoder **encoder) {
    struct text_encoder *self = NEW(struct text_encoder, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    shared_encoder_start(&self->shared, description, &self->network.weights, release);
    self->shared.is_for_text = true;
    psbc_status status =
        bert_read(json_object_get(description, "config"), file, prefix, &self->network);
    status = status ? status : read_description(description, self);
    status = status ? status : read_vocabulary(lines, size, self);
    if (status != PSBC_OK) {
        release(&self->shared);
        return status;
    }
    *encoder = &self->shared;
    return PSBC_OK;
}

size_t text_tokens(const struct text_encoder *self, const char *text, uint32_t *pieces) {
    const size_t count =
        wordpiece_split(&self->vocabulary, text, self->most_tokens - END_TOKENS, pieces + 1);
    pieces[0] = self->vocabulary.special[PIECE_START];
    pieces[1 + count] = self->vocabulary.special[PIECE_END];
    return count + END_TOKENS;
}

struct text_work text_work_take(const struct text_encoder *self, struct arena *arena) {
    struct text_work work;
    work.blocks = transformer_work_take(&self->network.transformer, self->pass_tokens, arena);
    work.pieces = TAKE(arena, uint32_t, self->pass_tokens + self->most_tokens);
    work.lengths = TAKE(arena, size_t, self->pass_tokens / END_TOKENS);
    return work;
}

/* False if the states are not finite. At length 1, a sum is as good as a mean. */
static bool pool(const struct text_encoder *self, struct token_rows states, size_t tokens,
                 float *vector) {
    const size_t width = self->network.transformer.width;
    memcpy(vector, states.values, width * sizeof *vector);
    for (size_t t = 1; self->pooling != POOL_FIRST && t < tokens; t++) {
        const float *state = token_at(states, t);
        for (size_t i = 0; i < width; i++) {
            vector[i] =
                self->pooling == POOL_MAX ? fmaxf(vector[i], state[i]) : vector[i] + state[i];
        }
    }
    return isfinite(normalise(width, vector));
}

psbc_status texts_encode(const struct text_encoder *self, const char *const *texts, size_t count,
                         const struct text_work *work, float *const *vectors) {
    struct transformer_work blocks = work->blocks;
    blocks.examples = count;
    blocks.lengths = work->lengths;
    blocks.tokens = 0;
    for (size_t i = 0; i < count; i++) {
        work->lengths[i] = text_tokens(self, texts[i], work->pieces + blocks.tokens);
        blocks.tokens += work->lengths[i];
    }
    bert_run(&self->network, work->pieces, &blocks);
    bool is_finite = true;
    for (size_t i = 0, first = 0; i < count; first += work->lengths[i++]) {
        is_finite &= pool(self, tokens_from(blocks.stream, first), work->lengths[i], vectors[i]);
    }
    return is_finite ? PSBC_OK
                     : FAIL(PSBC_DIVERGED,
                            "the encoder's vectors are not finite; its weights are too large");
}
