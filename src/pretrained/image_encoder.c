#include "pretrained/image_encoder.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void release(struct shared_encoder *shared) {
    struct image_encoder *self = (struct image_encoder *)shared;
    json_decref(shared->description);
    dinov2_clear(&self->network);
    free(self->cutter.memory);
    free(self);
}

static bool read_level(const json_t *value, double least, float *level) {
    const bool is_valid = json_is_number(value) && json_number_value(value) >= least &&
                          json_number_value(value) <= FLT_MAX;
    *level = is_valid ? (float)json_number_value(value) : 0;
    return is_valid;
}

static psbc_status read_description(const json_t *description, struct image_encoder *self) {
    struct patch_cutter *cutter = &self->cutter;
    cutter->grid = (size_t)json_integer_value(json_object_get(description, "grid"));
    self->pool = (size_t)json_integer_value(json_object_get(description, "pool"));
    bool is_valid =
        cutter->grid > 0 && cutter->grid <= MOST_GRID && self->pool > 0 &&
        cutter->grid % self->pool == 0 &&
        read_level(json_object_get(description, "black"), -FLT_MAX, &cutter->black) &&
        read_level(json_object_get(description, "white"), cutter->black, &cutter->white) &&
        cutter->white - cutter->black >= FLT_MIN;
    for (size_t c = 0; c < COLOURS; c++) {
        is_valid &= read_level(json_array_get(json_object_get(description, "means"), c), 0,
                               &cutter->means[c]);
        is_valid &= read_level(json_array_get(json_object_get(description, "deviations"), c), 1e-3,
                               &cutter->deviations[c]);
    }
    return is_valid
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA, "the encoder's grid, or its scale for pixels, is not valid");
}

psbc_status image_encoder_new(json_t *description, const struct safetensors *file,
                              const char *prefix, struct shape shape,
                              struct shared_encoder **encoder) {
    struct image_encoder *self = NEW(struct image_encoder, 1);
    TRY(self ? PSBC_OK : OUT_OF_MEMORY());
    shared_encoder_start(&self->shared, description, &self->network.weights, release);
    psbc_status status = read_description(description, self);
    status = status ? status
                    : dinov2_read(json_object_get(description, "config"), file, prefix,
                                  self->cutter.grid, &self->network);
    self->cutter.shape = shape;
    self->cutter.patch = self->network.patch;
    status = status ? status : patch_cutter_start(&self->cutter);
    if (status != PSBC_OK) {
        release(&self->shared);
        return status;
    }
    self->shared.layout = (struct token_layout){self->cutter.grid / self->pool,
                                                round_up(self->network.transformer.width, PAD)};
    *encoder = &self->shared;
    return PSBC_OK;
}

struct encoder_work encoder_work_take(const struct image_encoder *self, struct arena *arena) {
    const size_t side = self->cutter.grid * self->cutter.patch;
    struct encoder_work work;
    work.blocks =
        transformer_work_take(&self->network.transformer, dinov2_tokens(&self->network), arena);
    work.line = TAKE(arena, float, size_max(self->cutter.shape.width, self->shared.layout.width));
    work.patches = TAKE(arena, float, side *side *COLOURS);
    work.row = TAKE(arena, char, encoded_bytes(self->shared.layout));
    return work;
}

/* Of the normalised tokens in a square of patches. */
static void take_mean(const struct image_encoder *self, const struct encoder_work *work,
                      size_t corner, size_t side, float *mean) {
    const size_t width = self->shared.layout.width;
    memset(mean, 0, width * sizeof *mean);
    for (size_t i = 0; i < side * side; i++) {
        const size_t patch = corner + i / side * self->cutter.grid + i % side;
        self->network.transformer.kernels->add_scaled(
            width, 1 / (float)(side * side), token_at(work->blocks.normed, 1 + patch), mean);
    }
}

static void store_sites(const struct image_encoder *self, const struct encoder_work *work,
                        void *row) {
    const struct token_layout layout = self->shared.layout;
    float *token = work->line;
    for (size_t site = 0; site < token_sites(layout); site++) {
        take_mean(self, work,
                  (site / layout.side * self->cutter.grid + site % layout.side) * self->pool,
                  self->pool, token);
        float range[2] = {-1e-30F, 1e-30F};
        self->network.transformer.kernels->widen_range(layout.width, token, range);
        const float scale = scales_of(row, layout)[site] = fmaxf(-range[0], range[1]) / INT8_MAX;
        for (size_t i = 0; i < layout.width; i++) {
            const float steps = token[i] / scale;
            steps_of(row, layout, site)[i] =
                (int8_t)(fabsf(steps) < INT8_MAX + 0.5F ? lrintf(steps) : 0);
        }
    }
}

void image_encode(const struct image_encoder *self, const void *pixels, psbc_type type,
                  const struct encoder_work *work, void *row) {
    enum { QUARTERS = 4 };
    const struct transformer *transformer = &self->network.transformer;
    const struct token_layout layout = self->shared.layout;
    patches_cut(&self->cutter, pixels, type, work->line, work->patches);
    dinov2_embed(&self->network, work->patches, &work->blocks);
    for (size_t quarter = 1, block = 0; quarter <= QUARTERS; quarter++) {
        for (; block < divide_up(quarter * transformer->depth, QUARTERS); block++) {
            transformer_run_block(transformer, block, &work->blocks);
        }
        transformer_normalise(transformer, self->network.norm, &work->blocks);
        take_mean(self, work, 0, self->cutter.grid,
                  summary_of(row, layout,
                             quarter == QUARTERS ? LAST_MEAN : FIRST_EARLY_MEAN + quarter - 1));
    }
    memcpy(summary_of(row, layout, CLASS_TOKEN), work->blocks.normed.values,
           layout.width * sizeof(float));
    store_sites(self, work, row);
}
