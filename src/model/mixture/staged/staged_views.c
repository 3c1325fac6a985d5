#include "model/mixture/staged/staged_views.h"

#include "model/mixture/staged/staged_mixture.h"

static struct staged_work traced_work(const struct network *network, const float *memory) {
    return staged_work_of((const struct staged_mixture *)network, PASS_TRACE, (float *)memory);
}

psbc_status staged_stage_fields(const struct network *network, const float *memory, size_t index,
                                psbc_array **fields) {
    const struct stage *stage = &((const struct staged_mixture *)network)->stages[index];
    const struct staged_work work = traced_work(network, memory);
    const struct grid grid = stage->grid;
    TRY(array_new(4, (size_t[]){stage->layers + 1, grid.height, grid.width, grid.species}, fields));
    for (size_t n = 0; n <= stage->layers; n++) {
        network->kernels->rescale(grid_values(grid), 1, 0.5F, stage_field(&work.stages[index], n),
                                  (*fields)->values + n * grid_values(grid));
    }
    return PSBC_OK;
}

/* Writes a field of stage `index`, and returns where the next one goes. */
static float *spread_field(const struct staged_mixture *self, size_t index, const float *field,
                           float *out) {
    const struct grid fine = self->stages[0].grid;
    const struct grid own = self->stages[index].grid;
    const size_t species = last_stage(self)->grid.species;
    for (size_t site = 0; site < fine.height * fine.width; site++, out += species) {
        const size_t coarse =
            (site / fine.width >> index) * own.width + (site % fine.width >> index);
        self->network.kernels->rescale(own.species, 1, 0.5F, field + coarse * own.species, out);
        for (size_t later = index + 1; later < self->network.stage_count; later++) {
            const size_t before = self->stages[later - 1].grid.species;
            for (size_t c = before; c < self->stages[later].grid.species; c++) {
                out[c] = out[c - before];
            }
        }
    }
    return out;
}

psbc_status staged_fields(const struct network *network, const float *memory, psbc_array **fields) {
    const struct staged_mixture *self = (const struct staged_mixture *)network;
    const struct staged_work work = traced_work(network, memory);
    const struct settings *settings = &network->config.settings;
    const struct grid fine = self->stages[0].grid;
    TRY(array_new(4, (size_t[]){settings->layers + 1, fine.height, fine.width, settings->species},
                  fields));
    float *out = (*fields)->values;
    for (size_t i = 0; i < network->stage_count; i++) {
        for (size_t n = i > 0; n <= self->stages[i].layers; n++) {
            out = spread_field(self, i, stage_field(&work.stages[i], n), out);
        }
    }
    return PSBC_OK;
}

enum layer_part { COUPLING, OFFSET, STENCIL, STENCIL_LOGITS };

/* One line of a layer's part, for each species. K and w have the standardiser folded in, so they
 * are those of the equation on one grid. */
static void copy_line(const struct stage *stage, enum layer_part part, size_t layer, size_t line,
                      float *out) {
    const size_t species = stage->grid.species;
    const float *weights = stage->coupling.weights + layer * species * species;
    const float *centre = stage->standardiser.centre + layer * species;
    const float *gain = stage->standardiser.gain + layer * species;
    const size_t stencil = stencils_offset(&stage->stencils, layer) + line * species;
    for (size_t c = 0; c < species; c++) {
        out[c] = part == COUPLING  ? weights[line * species + c] * gain[c]
                 : part == OFFSET  ? stage->coupling.offsets[layer * species + c]
                 : part == STENCIL ? stage->stencils.weights[stencil + c]
                                   : stage->stencils.logits[stencil + c];
        for (size_t d = 0; part == OFFSET && d < species; d++) {
            out[c] -= weights[c * species + d] * gain[d] * centre[d];
        }
    }
}

static psbc_status view_layers(const struct network *network, enum layer_part part,
                               psbc_array **array) {
    const struct staged_mixture *self = (const struct staged_mixture *)network;
    const size_t layers = network->config.settings.layers;
    const size_t species = network->config.settings.species;
    const size_t lines = part == COUPLING ? species : part == OFFSET ? 1 : STENCIL_POINTS;
    TRY(part == OFFSET ? array_new(2, (size_t[]){layers, species}, array)
                       : array_new(3, (size_t[]){layers, lines, species}, array));
    float *out = (*array)->values;
    for (const struct stage *stage = self->stages; stage <= last_stage(self); stage++) {
        for (size_t n = 0; n < stage->layers; n++, out += lines * species) {
            for (size_t line = 0; line < size_min(lines, stage->grid.species); line++) {
                copy_line(stage, part, n, line, out + line * species);
            }
        }
    }
    return PSBC_OK;
}

static psbc_status view_coupling(const struct network *network, psbc_array **array) {
    return view_layers(network, COUPLING, array);
}

static psbc_status view_offset(const struct network *network, psbc_array **array) {
    return view_layers(network, OFFSET, array);
}

static psbc_status view_stencil(const struct network *network, psbc_array **array) {
    return view_layers(network, STENCIL, array);
}

static psbc_status view_stencil_logits(const struct network *network, psbc_array **array) {
    return view_layers(network, STENCIL_LOGITS, array);
}

READOUT_VIEW(view_readout, staged_mixture, signs, width)
READOUT_VIEW(view_missing_readout, staged_mixture, missing.signs, missing.count)

const struct view staged_views[] = {{"coupling", view_coupling},
                                    {"offset", view_offset},
                                    {"stencil", view_stencil},
                                    {"stencil_logits", view_stencil_logits},
                                    {"phase", readout_phases},
                                    {"readout", view_readout},
                                    {"missing_readout", view_missing_readout},
                                    {NULL, NULL}};
