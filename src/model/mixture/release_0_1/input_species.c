#include "model/mixture/release_0_1/input_species.h"

#include "model/missing_sites.h"

psbc_status input_species_build(struct input_species *inputs, struct network *network,
                                struct arena *arena) {
    inputs->count = network->config.sizes.inputs;
    inputs->features = network->config.features;
    if (inputs->count < inputs->features || inputs->count % PAD != 0 || inputs->count > INT32_MAX) {
        return FAIL(PSBC_BAD_DATA, "%zu input species do not fit %zu features", inputs->count,
                    inputs->features);
    }
    inputs->source = network_declare(network, (struct tensor){"source", .shape = {inputs->count}});
    scaling_build(&inputs->scaling, network, arena, inputs->count);
    inputs->feature_of = TAKE(arena, int32_t, inputs->count);
    inputs->indicators = TAKE(arena, int32_t, inputs->count);
    return PSBC_OK;
}

psbc_status input_species_fit(struct input_species *inputs, const struct moments *moments,
                              const struct schema *schema, const struct ramp_list *ramps) {
    TRY(scaling_fit(&inputs->scaling, moments));
    for (size_t f = 0; f < inputs->features; f++) {
        inputs->source[f] = (float)f;
    }
    inputs->used = inputs->features;
    for (size_t i = 0; i < ramps->count; i++) {
        const struct ramp ramp = ramps->items[i];
        const size_t index = ramp.is_extra ? inputs->used++ : ramp.feature;
        inputs->source[index] = (float)ramp.feature;
        inputs->scaling.min[index] = ramp.min;
        inputs->scaling.max[index] = ramp.max;
        inputs->scaling.mean[index] = ramp.mean;
    }
    for (size_t f = 0; f < inputs->features; f++) {
        const float rate = missing_rate(moments, schema, f);
        if (rate > 0) {
            inputs->source[inputs->used] = -1 - (float)f;
            inputs->scaling.max[inputs->used] = 1;
            inputs->scaling.mean[inputs->used++] = rate;
        }
    }
    return input_species_load(inputs);
}

psbc_status input_species_load(struct input_species *inputs) {
    inputs->indicator_count = 0;
    for (size_t i = 0; i < inputs->count; i++) {
        const float feature = inputs->source[i] < 0 ? -1 - inputs->source[i] : inputs->source[i];
        if (feature < 0 || feature >= (float)inputs->features) {
            return FAIL(PSBC_BAD_DATA, "input species %zu reads no feature", i + 1);
        }
        inputs->feature_of[i] = (int32_t)feature;
        if (inputs->source[i] < 0) {
            inputs->indicators[inputs->indicator_count++] = (int32_t)i;
        }
    }
    return scaling_update_affine(&inputs->scaling);
}

void input_species_fill(const struct input_species *inputs, const struct kernels *kernels,
                        const void *row, psbc_type type, float *centred) {
    for (size_t i = 0; i < inputs->count; i++) {
        centred[i] = value_in(row, type, (size_t)inputs->feature_of[i]);
    }
    for (size_t k = 0; k < inputs->indicator_count; k++) {
        centred[inputs->indicators[k]] = missing_indicator(centred[inputs->indicators[k]]);
    }
    kernels->scale_row(&inputs->scaling.affine, centred, PSBC_FLOAT32, centred);
}
