#include "model/mixture/input_species.h"

psbc_status input_species_build(struct input_species *inputs, struct network *network,
                                struct arena *arena) {
    inputs->count = network->config.inputs;
    inputs->features = network->config.features;
    if (inputs->count < inputs->features || inputs->count % PAD != 0 || inputs->count > INT32_MAX) {
        return FAIL(PSBC_BAD_DATA, "%zu input species do not fit %zu features", inputs->count,
                    inputs->features);
    }
    inputs->source = network_declare(network, (struct tensor){"source", .shape = {inputs->count}});
    scaling_build(&inputs->scaling, network, arena, inputs->count);
    inputs->feature_of = TAKE(arena, int32_t, inputs->count);
    return PSBC_OK;
}

psbc_status input_species_fit(struct input_species *inputs, const struct kernels *kernels,
                              struct subset subset, const struct ramp_list *ramps) {
    struct scaling whole_features = inputs->scaling;
    whole_features.affine.count = inputs->features;
    TRY(scaling_fit(&whole_features, kernels, subset));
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
    return input_species_load(inputs);
}

psbc_status input_species_load(struct input_species *inputs) {
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->source[i] < 0 || inputs->source[i] >= (float)inputs->features) {
            return FAIL(PSBC_BAD_DATA, "input species %zu reads no feature", i + 1);
        }
        inputs->feature_of[i] = (int32_t)inputs->source[i];
    }
    return scaling_update_affine(&inputs->scaling);
}

void input_species_fill(const struct input_species *inputs, const struct kernels *kernels,
                        const void *row, psbc_type type, float *centred) {
    for (size_t i = 0; i < inputs->count; i++) {
        centred[i] = value_in(row, type, (size_t)inputs->feature_of[i]);
    }
    kernels->scale_row(&inputs->scaling.affine, centred, PSBC_FLOAT32, centred);
}
