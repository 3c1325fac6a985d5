#include "pretrained/dinov2.h"

#include "data/axis_map.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WIDTH = 1 << 14, MOST_DEPTH = 256, MOST_PATCH = 64, MOST_STORED_GRID = 1024 };

static psbc_status read_size(const json_t *config, const char *key, size_t most, size_t *size) {
    *size = (size_t)json_integer_value(json_object_get(config, key));
    return *size > 0 && *size <= most
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "'%s' must be a whole number from 1 to %zu", key, most);
}

static double number_or(const json_t *config, const char *key, double fallback) {
    const json_t *value = json_object_get(config, key);
    return json_is_number(value) ? json_number_value(value) : fallback;
}

psbc_status dinov2_read_config(const json_t *config, struct dinov2 *self) {
    struct transformer *shape = &self->transformer;
    TRY(read_size(config, "hidden_size", MOST_WIDTH, &shape->width));
    TRY(read_size(config, "num_attention_heads", shape->width, &shape->heads));
    TRY(read_size(config, "num_hidden_layers", MOST_DEPTH, &shape->depth));
    TRY(read_size(config, "patch_size", MOST_PATCH, &self->patch));
    const double hidden = number_or(config, "mlp_ratio", 4) * (double)shape->width;
    const double epsilon = number_or(config, "layer_norm_eps", 1e-6);
    const char *activation = json_string_value(json_object_get(config, "hidden_act"));
    shape->is_gated = json_is_true(json_object_get(config, "use_swiglu_ffn"));
    if (!shape->is_gated && activation && strcmp(activation, "gelu") != 0) {
        return FAIL(PSBC_BAD_DATA, "its 'hidden_act' is '%.40s', and psbc has only 'gelu'",
                    activation);
    }
    if (shape->width % shape->heads != 0 || !(hidden >= 2 && hidden <= 8 * MOST_WIDTH) ||
        !(epsilon >= 1e-30 && epsilon <= 1) ||
        number_or(config, "num_channels", COLOURS) != COLOURS) {
        return FAIL(PSBC_BAD_DATA, "psbc cannot take its 'num_attention_heads', 'mlp_ratio', "
                                   "'layer_norm_eps' or 'num_channels'");
    }
    shape->hidden = shape->is_gated ? round_up((size_t)hidden * 2 / 3, 8) : (size_t)hidden;
    shape->epsilon = (float)epsilon;
    return PSBC_OK;
}

static psbc_status read_norm(struct weights *weights, const char *stem, size_t width,
                             struct norm *norm) {
    TRY(weights_read_vector(weights, stem, ".weight", width, &norm->gains));
    return weights_read_vector(weights, stem, ".bias", width, &norm->biases);
}

struct stem {
    char text[64];
};

static struct stem stem_of(size_t block, const char *part) {
    struct stem stem;
    (void)snprintf(stem.text, sizeof stem.text, "encoder.layer.%zu.%s", block, part);
    return stem;
}

static psbc_status read_block(struct dinov2 *self, size_t index, bool has_biases) {
    const struct transformer *shape = &self->transformer;
    const size_t width = shape->width;
    struct block *block = &shape->blocks[index];
    const struct {
        const char *name;
        size_t outputs, depth;
        bool has_bias;
        struct linear *linear;
    } parts[] = {{"attention.attention.query", width, width, has_biases, &block->query},
                 {"attention.attention.key", width, width, has_biases, &block->key},
                 {"attention.attention.value", width, width, has_biases, &block->value},
                 {"attention.output.dense", width, width, true, &block->merge},
                 {shape->is_gated ? "mlp.weights_in" : "mlp.fc1",
                  (1 + shape->is_gated) * shape->hidden, width, true, &block->widen},
                 {shape->is_gated ? "mlp.weights_out" : "mlp.fc2", width, shape->hidden, true,
                  &block->narrow}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        TRY(weights_read_linear(
            &self->weights, stem_of(index, parts[i].name).text,
            (struct weight){.rank = 2, .shape = {parts[i].outputs, parts[i].depth}},
            parts[i].has_bias, parts[i].linear));
    }
    for (size_t half = 0; half < 2; half++) {
        TRY(read_norm(&self->weights, stem_of(index, half ? "norm2" : "norm1").text, width,
                      &block->norms[half]));
        TRY(weights_read_vector(&self->weights,
                                stem_of(index, half ? "layer_scale2" : "layer_scale1").text,
                                ".lambda1", width, &block->scales[half]));
    }
    return PSBC_OK;
}

/* The four old sites around a new one, with the edges repeated, as PyTorch weighs them. */
static void cubic_taps(size_t site, size_t grid, size_t old_grid, size_t sites[4],
                       double weights[4]) {
    const double centre = ((double)site + 0.5) * (double)old_grid / (double)grid - 0.5;
    for (int tap = 0; tap < 4; tap++) {
        const double at = floor(centre) - 1 + tap;
        sites[tap] = (size_t)fmin(fmax(at, 0), (double)old_grid - 1);
        weights[tap] = cubic_weight(at - centre, -0.75);
    }
}

static void resize_positions(const struct dinov2 *self, const float *old, size_t old_grid,
                             float *out) {
    const size_t width = self->transformer.width;
    memcpy(out, old, width * sizeof *out);
    for (size_t site = 0; site < self->grid * self->grid; site++) {
        size_t sites[2][4];
        double weights[2][4];
        cubic_taps(site / self->grid, self->grid, old_grid, sites[0], weights[0]);
        cubic_taps(site % self->grid, self->grid, old_grid, sites[1], weights[1]);
        for (size_t tap = 0; tap < 16; tap++) {
            self->transformer.kernels->add_scaled(
                width, (float)(weights[0][tap / 4] * weights[1][tap % 4]),
                old + (1 + sites[0][tap / 4] * old_grid + sites[1][tap % 4]) * width,
                out + (1 + site) * width);
        }
    }
}

static psbc_status read_positions(struct dinov2 *self) {
    struct weight table = {"embeddings.position_embeddings", .rank = 3,
                           .shape = {1, 0, self->transformer.width}};
    char name[128];
    (void)snprintf(name, sizeof name, "%s%s", self->weights.prefix, table.name);
    const double side = sqrt((double)safetensors_size(self->weights.file, name, 1));
    const size_t old_grid = (size_t)fmin(fmax(side, 1), MOST_STORED_GRID);
    table.shape[1] = 1 + old_grid * old_grid;
    float *old = NULL;
    const struct weight *added = NULL;
    psbc_status status = weights_fetch(&self->weights, &table, &old);
    table.shape[1] = dinov2_tokens(self);
    status = status ? status : weights_add(&self->weights, table, NULL, &added);
    if (status == PSBC_OK) {
        resize_positions(self, old, old_grid, added->values);
        self->positions = added->values;
    }
    free(old);
    return status;
}

psbc_status dinov2_read(const json_t *config, const struct safetensors *file, const char *prefix,
                        size_t grid, struct dinov2 *self) {
    *self =
        (struct dinov2){{.file = file, prefix, file->data_size / sizeof(uint16_t)}, .grid = grid};
    TRY(kernels_select(&self->weights.kernels));
    TRY(dinov2_read_config(config, self));
    const size_t width = self->transformer.width;
    self->transformer.kernels = self->weights.kernels;
    self->transformer.blocks = NEW(struct block, self->transformer.depth);
    if (!self->transformer.blocks) {
        return OUT_OF_MEMORY();
    }
    const struct weight *token = NULL;
    TRY(weights_read(&self->weights, "embeddings.cls_token", "",
                     (struct weight){.rank = 3, .shape = {1, 1, width}}, &token));
    self->class_token = token->values;
    TRY(weights_read_linear(
        &self->weights, "embeddings.patch_embeddings.projection",
        (struct weight){.rank = 4, .shape = {width, COLOURS, self->patch, self->patch}}, true,
        &self->embedding));
    TRY(read_positions(self));
    for (size_t i = 0; i < self->transformer.depth; i++) {
        TRY(read_block(self, i, !json_is_false(json_object_get(config, "qkv_bias"))));
    }
    return read_norm(&self->weights, "layernorm", width, &self->norm);
}

void dinov2_clear(struct dinov2 *self) {
    weights_clear(&self->weights);
    free(self->transformer.blocks);
}

void dinov2_embed(const struct dinov2 *self, float *patches, const struct transformer_work *work) {
    const struct kernels *kernels = self->transformer.kernels;
    const size_t width = self->transformer.width;
    memcpy(work->stream.values, self->class_token, width * sizeof(float));
    linear_apply(kernels, self->embedding, work->tokens - 1,
                 (struct token_rows){patches, COLOURS * self->patch * self->patch},
                 (struct token_rows){token_at(work->stream, 1), work->stream.stride});
    for (size_t t = 0; t < work->tokens; t++) {
        kernels->add_scaled(width, 1, self->positions + t * width, token_at(work->stream, t));
    }
}
