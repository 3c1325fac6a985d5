#include "pretrained/dinov2.h"

#include "data/axis_map.h"
#include "pretrained/transformer_reading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PATCH = 64, MOST_STORED_GRID = 1024 };

psbc_status dinov2_read_config(const json_t *config, struct dinov2 *self) {
    struct transformer *shape = &self->transformer;
    shape->is_gated = json_is_true(json_object_get(config, "use_swiglu_ffn"));
    TRY(transformer_read_sizes(config, 1e-6, shape));
    TRY(config_size(config, "patch_size", MOST_PATCH, &self->patch));
    const double hidden = config_number_or(config, "mlp_ratio", 4) * (double)shape->width;
    if (!(hidden >= 2 && hidden <= MOST_HIDDEN) ||
        config_number_or(config, "num_channels", COLOURS) != COLOURS) {
        return FAIL(PSBC_BAD_DATA, "psbc cannot take its 'mlp_ratio' or 'num_channels'");
    }
    shape->hidden = shape->is_gated ? round_up((size_t)hidden * 2 / 3, 8) : (size_t)hidden;
    return PSBC_OK;
}

static psbc_status read_blocks(const json_t *config, struct dinov2 *self) {
    const bool is_gated = self->transformer.is_gated;
    const struct block_names names = {"attention.attention.query",
                                      "attention.attention.key",
                                      "attention.attention.value",
                                      "attention.output.dense",
                                      is_gated ? "mlp.weights_in" : "mlp.fc1",
                                      is_gated ? "mlp.weights_out" : "mlp.fc2",
                                      {"norm1", "norm2"},
                                      {"layer_scale1.lambda1", "layer_scale2.lambda1"}};
    return transformer_read_blocks(&self->weights, &names,
                                   !json_is_false(json_object_get(config, "qkv_bias")),
                                   &self->transformer);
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
            self->weights.kernels->add_scaled(
                width, (float)(weights[0][tap / 4] * weights[1][tap % 4]),
                old + (1 + sites[0][tap / 4] * old_grid + sites[1][tap % 4]) * width,
                out + (1 + site) * width);
        }
    }
}

static psbc_status read_positions(struct dinov2 *self) {
    struct weight table = {"embeddings.position_embeddings", .rank = 3,
                           .shape = {1, 0, self->transformer.width}};
    const double side = sqrt((double)weights_stored_size(&self->weights, table.name, 1));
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
    *self = (struct dinov2){.grid = grid};
    TRY(weights_start(file, prefix, &self->weights));
    TRY(dinov2_read_config(config, self));
    const size_t width = self->transformer.width;
    const struct weight *token = NULL;
    TRY(weights_read(&self->weights, "embeddings.cls_token", "",
                     (struct weight){.rank = 3, .shape = {1, 1, width}}, &token));
    self->class_token = token->values;
    TRY(weights_read_linear(
        &self->weights, "embeddings.patch_embeddings.projection",
        (struct weight){.rank = 4, .shape = {width, COLOURS, self->patch, self->patch}}, true,
        &self->embedding));
    TRY(read_positions(self));
    TRY(read_blocks(config, self));
    return norm_read(&self->weights, "layernorm", width, &self->norm);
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
                 tokens_from(work->stream, 1));
    for (size_t t = 0; t < work->tokens; t++) {
        kernels->add_scaled(width, 1, self->positions + t * width, token_at(work->stream, t));
    }
}
