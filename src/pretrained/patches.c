#include "pretrained/patches.h"

#include <math.h>
#include <string.h>

static void take_maps(struct patch_cutter *self, struct arena *arena) {
    self->down = axis_map_take(self->shape.height, self->patch * self->grid, 0, true, arena);
    self->across = axis_map_take(self->shape.width, self->patch * self->grid, 0, true, arena);
}

psbc_status patches_check_shape(struct shape shape) {
    return shape.type == DATA_IMAGE && shape.channels <= COLOURS + 1
               ? PSBC_OK
               : FAIL(PSBC_BAD_DATA,
                      "the encoder takes grey or colour images, and these rows have the shape %s",
                      shape_phrase(shape).text);
}

psbc_status patch_cutter_start(struct patch_cutter *self) {
    TRY(patches_check_shape(self->shape));
    TRY_TAKE(self->memory, take_maps, self);
    return PSBC_OK;
}

/* line[width]: one colour of new line y, at the old width. Any alpha is left out. */
static void blend_lines(const struct patch_cutter *self, const void *row, psbc_type type, size_t y,
                        size_t colour, float *line) {
    const struct shape shape = self->shape;
    const float scale = 1 / (self->white - self->black);
    memset(line, 0, shape.width * sizeof *line);
    for (size_t tap = 0; tap < self->down.taps; tap++) {
        const size_t start = (self->down.first[y] + tap) * shape.width * shape.channels +
                             (shape.channels >= COLOURS ? colour : 0);
        const float weight = self->down.weights[y * self->down.taps + tap];
        for (size_t x = 0; x < shape.width; x++) {
            const float value =
                scale * (value_in(row, type, start + x * shape.channels) - self->black);
            line[x] += weight * (isnan(value) ? self->means[colour]
                                 : value < 0  ? 0
                                 : value > 1  ? 1
                                              : value);
        }
    }
}

void patches_cut(const struct patch_cutter *self, const void *row, psbc_type type, float *line,
                 float *patches) {
    const size_t patch = self->patch;
    for (size_t i = 0; i < self->grid * patch * COLOURS; i++) {
        const size_t y = i / COLOURS;
        const size_t colour = i % COLOURS;
        blend_lines(self, row, type, y, colour, line);
        float *out =
            patches + ((y / patch * self->grid * COLOURS + colour) * patch + y % patch) * patch;
        for (size_t x = 0; x < self->grid * patch; out += COLOURS * patch * patch) {
            for (size_t within = 0; within < patch; within++, x++) {
                const float *weights = self->across.weights + x * self->across.taps;
                float sum = 0;
                for (size_t tap = 0; tap < self->across.taps; tap++) {
                    sum += weights[tap] * line[self->across.first[x] + tap];
                }
                out[within] = (sum - self->means[colour]) / self->deviations[colour];
            }
        }
    }
}
