#include "pretrained/transformer_reading.h"

#include "base/phrase.h"

#include <string.h>

enum { MOST_DEPTH = 256 };

psbc_status config_size(const json_t *config, const char *key, size_t most, size_t *size) {
    *size = (size_t)json_integer_value(json_object_get(config, key));
    return *size > 0 && *size <= most
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "'%s' must be a whole number from 1 to %zu", key, most);
}

double config_number_or(const json_t *config, const char *key, double fallback) {
    const json_t *value = json_object_get(config, key);
    return json_is_number(value) ? json_number_value(value) : fallback;
}

psbc_status config_expect(const json_t *config, const char *key, const char *only) {
    const char *text = json_string_value(json_object_get(config, key));
    return !text || strcmp(text, only) == 0
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "its '%s' is %s, and psbc has only '%s'", key,
                      phrase_quoted(text).text, only);
}

psbc_status transformer_read_sizes(const json_t *config, double usual_epsilon,
                                   struct transformer *self) {
    TRY(config_size(config, "hidden_size", MOST_WIDTH, &self->width));
    TRY(config_size(config, "num_attention_heads", self->width, &self->heads));
    TRY(config_size(config, "num_hidden_layers", MOST_DEPTH, &self->depth));
    TRY(self->is_gated ? PSBC_OK : config_expect(config, "hidden_act", "gelu"));
    const double epsilon = config_number_or(config, "layer_norm_eps", usual_epsilon);
    if (self->width % self->heads != 0 || !(epsilon >= 1e-30 && epsilon <= 1)) {
        return FAIL(PSBC_BAD_DATA,
                    "psbc cannot take its 'num_attention_heads' or 'layer_norm_eps'");
    }
    self->epsilon = (float)epsilon;
    return PSBC_OK;
}

psbc_status norm_read(struct weights *weights, const char *stem, size_t width, struct norm *norm) {
    /* The first checkpoints of BERT have TensorFlow's names. */
    const bool is_old = weights_stored_size(weights, phrase("%s.gamma", stem).text, 0) > 0;
    TRY(weights_read_vector(weights, stem, is_old ? ".gamma" : ".weight", width, &norm->gains));
    return weights_read_vector(weights, stem, is_old ? ".beta" : ".bias", width, &norm->biases);
}

static struct phrase stem_of(size_t block, const char *part) {
    return phrase("encoder.layer.%zu.%s", block, part);
}

static psbc_status read_block(struct weights *weights, const struct block_names *names,
                              bool has_biases, struct transformer *self, size_t index) {
    const size_t width = self->width;
    struct block *block = &self->blocks[index];
    const struct {
        const char *name;
        size_t outputs, depth;
        bool has_bias;
        struct linear *linear;
    } parts[] = {{names->query, width, width, has_biases, &block->query},
                 {names->key, width, width, has_biases, &block->key},
                 {names->value, width, width, has_biases, &block->value},
                 {names->merge, width, width, true, &block->merge},
                 {names->widen, (1 + self->is_gated) * self->hidden, width, true, &block->widen},
                 {names->narrow, width, self->hidden, true, &block->narrow}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        TRY(weights_read_linear(
            weights, stem_of(index, parts[i].name).text,
            (struct weight){.rank = 2, .shape = {parts[i].outputs, parts[i].depth}},
            parts[i].has_bias, parts[i].linear));
    }
    for (size_t half = 0; half < 2; half++) {
        TRY(norm_read(weights, stem_of(index, names->norms[half]).text, width,
                      &block->norms[half]));
        if (names->scales[half]) {
            TRY(weights_read_vector(weights, stem_of(index, names->scales[half]).text, "", width,
                                    &block->scales[half]));
        }
    }
    return PSBC_OK;
}

psbc_status transformer_read_blocks(struct weights *weights, const struct block_names *names,
                                    bool has_biases, struct transformer *self) {
    self->kernels = weights->kernels;
    self->blocks = NEW(struct block, self->depth);
    TRY(self->blocks ? PSBC_OK : OUT_OF_MEMORY());
    for (size_t i = 0; i < self->depth; i++) {
        TRY(read_block(weights, names, has_biases, self, i));
    }
    return PSBC_OK;
}
