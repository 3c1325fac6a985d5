#include "model/series/series_fields.h"

#include "model/series/lines.h"

#include <math.h>

static void fill_family(const struct series *self, size_t family, const struct lines *lines,
                        size_t species, float *out) {
    const struct tapped_line line = line_of(self, family, lines);
    const float *gains = gains_of(self, family, line, lines);
    const size_t frame = self->network.config.shape.width * species;
    out += *lines->skipped * species;
    for (size_t t = 0; t < line.steps; t++, out += species) {
        for (size_t s = 0; s < PAD; s++) {
            float drive = 0;
            for (size_t k = 0; k < TAPS; k++) {
                drive += self->taps[(family * TAPS + k) * PAD + s] * tap_at(line, t, k);
            }
            drive *= gains ? gains[t] : 1;
            float above = 0;
            for (size_t j = 0; j < LEVELS; j++) {
                above += (float)(drive > self->thresholds[family * FAMILY_PHASES + j * PAD + s]);
            }
            /* The clamp only removes rounding. */
            out[s] = fminf(fmaxf(0.5F + line.values[t], 0), 1);
            out[frame + s] = above / LEVELS;
        }
    }
}

/* The traced row is still loaded in the memory, and is diffused again there. */
static psbc_status fields_of(const struct network *network, const float *memory, size_t first,
                             size_t count, psbc_array **fields) {
    const struct series *self = (const struct series *)network;
    const struct lines lines = lines_take(self, &(struct arena){(char *)memory, 0});
    const size_t species = count * PAD;
    TRY(array_new(4, (size_t[]){2, 1, network->config.shape.width, species}, fields));
    float *values = (*fields)->values;
    network->kernels->rescale(2 * network->config.shape.width * species, 0, 0.5F, values, values);
    for (size_t i = 0; i < count; i++) {
        if (i % PAD == 0) {
            lines_diffuse(self, (first + i) / PAD, &lines);
        }
        fill_family(self, first + i, &lines, species, values + i * PAD);
    }
    return PSBC_OK;
}

psbc_status series_fields(const struct network *network, const float *memory, psbc_array **fields) {
    return fields_of(network, memory, 0, network->stage_count, fields);
}

psbc_status series_stage_fields(const struct network *network, const float *memory, size_t family,
                                psbc_array **fields) {
    return fields_of(network, memory, family, 1, fields);
}
