#include "model/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

float *network_declare(struct network *network, struct tensor tensor) {
    while (tensor.rank < MAX_RANK && tensor.shape[tensor.rank] > 0) {
        tensor.rank++;
    }
    tensor.size = shape_size(tensor.rank, tensor.shape);
    tensor.offset = network->value_count;
    tensor.lr_scale = tensor.lr_scale > 0 ? tensor.lr_scale : 1;
    network->tensors[network->tensor_count++] = tensor;
    network->value_count = size_sum(network->value_count, tensor.size);
    if (tensor.rate != FIXED) {
        network->weight_count = network->value_count;
        network->gradient_count = tensor.is_looked_up ? tensor.offset : network->value_count;
    }
    return network->values ? network->values + tensor.offset : NULL;
}

const struct tensor *network_find(const struct network *network, const char *name) {
    for (size_t i = 0; i < network->tensor_count; i++) {
        if (strcmp(network->tensors[i].name, name) == 0) {
            return &network->tensors[i];
        }
    }
    return NULL;
}

static psbc_status allocate_arrays(struct network *network, size_t max_values,
                                   struct arena *arena) {
    if (network->value_count > max_values) {
        return FAIL(PSBC_BAD_DATA, "its settings need %zu values, and there are at most %zu",
                    network->value_count, max_values);
    }
    network->values = NEW(float, network->value_count);
    network->memory = arena_commit(arena);
    if (!network->values || !network->memory) {
        return FAIL(PSBC_NO_MEMORY, "out of memory for a network of %zu weights",
                    network->weight_count);
    }
    network->tensor_count = network->value_count = 0;
    return network->ops->build(network, arena);
}

static psbc_status free_on_failure(psbc_status status, struct network **network) {
    if (status != PSBC_OK) {
        network_free(*network);
        *network = NULL;
    }
    return status;
}

static psbc_status measure(const struct network_config *config, struct arena *arena,
                           struct network **network) {
    const struct network_ops *ops = network_ops_for(config);
    *network = memory_zeroed(1, ops->struct_size);
    if (!*network) {
        return OUT_OF_MEMORY();
    }
    (*network)->ops = ops;
    (*network)->config = *config;
    (*network)->stage_count = 1;
    (*network)->time_steps[0] = (float)config->settings.dt_u;
    (*network)->time_steps[1] = (float)config->settings.dt_p;
    (*network)->diameters[0] = (*network)->diameters[1] = NAN;
    settings_drop_texts(&(*network)->config.settings);
    TRY(kernels_select(&(*network)->kernels));
    return ops->build(*network, arena);
}

psbc_status network_outline(const struct network_config *config, size_t *bytes,
                            struct network **network) {
    struct arena arena = {0};
    TRY(free_on_failure(measure(config, &arena, network), network));
    *bytes = size_sum(arena.used, size_product((*network)->value_count, sizeof(float)));
    return PSBC_OK;
}

psbc_status network_new(const struct network_config *config, size_t max_values,
                        struct network **network) {
    struct arena arena = {0};
    TRY(free_on_failure(measure(config, &arena, network), network));
    return free_on_failure(allocate_arrays(*network, max_values, &arena), network);
}

psbc_status network_fit_fixed(const struct network_config *config, struct subset subset,
                              const psbc_options *options, struct network **network) {
    const struct network_ops *ops = network_ops_for(config);
    struct moments moments = {0};
    *network = NULL;
    TRY(ops->takes_sparse_rows || subset.data->type == ROWS_ENCODED
            ? PSBC_OK
            : moments_measure(subset, &moments));
    const psbc_status status = ops->create(config, subset, &moments, options, network);
    free(moments.memory);
    return free_on_failure(status, network);
}

static psbc_status copy_fixed_tensors(const struct network_config *config,
                                      const struct network *sibling, struct network **network) {
    struct network_config sized = *config;
    sized.sizes = sibling->config.sizes;
    TRY(network_new(&sized, SIZE_MAX, network));
    const size_t fixed = sibling->weight_count;
    memcpy((*network)->values + (*network)->weight_count, sibling->values + fixed,
           (sibling->value_count - fixed) * sizeof(float));
    return (*network)->ops->load_fixed(*network);
}

psbc_status network_start(const struct network_config *config, struct subset subset,
                          const psbc_options *options, const struct network *sibling,
                          struct random *random, struct network **network) {
    *network = NULL;
    TRY(free_on_failure(sibling ? copy_fixed_tensors(config, sibling, network)
                                : network_fit_fixed(config, subset, options, network),
                        network));
    if ((*network)->ops->draw) {
        TRY(free_on_failure((*network)->ops->draw(*network, subset, random), network));
    } else {
        (*network)->ops->init_weights(*network, random);
    }
    (*network)->ops->prepare(*network, true);
    return PSBC_OK;
}

bool network_is_finite(const struct network *network) {
    int finite = 1;
    for (size_t i = 0; i < network->value_count; i++) {
        finite &= isfinite(network->values[i]) != 0;
    }
    return finite;
}

psbc_status network_finish_loading(struct network *network) {
    if (!network_is_finite(network)) {
        return FAIL(PSBC_BAD_DATA, "a weight is not a finite number");
    }
    TRY(network->ops->load_fixed(network));
    network->ops->prepare(network, false);
    return PSBC_OK;
}

psbc_status network_copy(const struct network *source, struct network_config config,
                         struct network **network) {
    config.sizes = source->config.sizes;
    TRY(network_new(&config, SIZE_MAX, network));
    memcpy((*network)->values, source->values, source->value_count * sizeof(float));
    return free_on_failure(network_finish_loading(*network), network);
}

psbc_status network_predict(const struct network *network, struct row_pointers rows, float *work,
                            float *outputs) {
    for (size_t first = 0; first < rows.count; first += network->tile) {
        struct batch batch = {rows, PASS_PREDICT, .work = work};
        batch.rows.at += first;
        batch.rows.count = size_min(network->tile, rows.count - first);
        network->ops->forward(network, &batch, outputs + first * network->outputs);
    }
    for (size_t i = 0; i < rows.count * network->outputs; i++) {
        if (!isfinite(outputs[i])) {
            return FAIL(PSBC_DIVERGED, "the model's equations blew up on a row; its time steps or "
                                       "weights are too large");
        }
    }
    return PSBC_OK;
}

void drop_out(const struct network *network, const struct batch *batch, size_t count,
              float *values) {
    const double share = network->config.settings.dropout;
    if (batch->pass == PASS_TRAIN && share > 0) {
        network->kernels->dropout(count, batch->dropout_seed, (float)share, values);
    }
}

void network_free(struct network *network) {
    if (network) {
        free(network->values);
        free(network->memory);
        free(network);
    }
}
