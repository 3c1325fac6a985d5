#include "networks.h"

#include "learn/search/kind_choice.h"
#include "model/defaults.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void assert_failure(psbc_status got, psbc_status status, const char *words) {
    assert_int_equal(got, status);
    if (!strstr(psbc_last_error(), words)) {
        fail_msg("'%s' does not mention '%s'", psbc_last_error(), words);
    }
}

psbc_options *options_of(const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    psbc_options *options = NULL;
    assert_ok(psbc_options_new(&options));
    for (char *rest = text; rest;) {
        char *value = strsep(&rest, " ");
        const char *name = strsep(&value, "=");
        if (*name) {
            assert_ok(psbc_options_set(options, name, value));
        }
    }
    return options;
}

psbc_data *random_data(struct random *random, size_t rows, struct row_sizes shape, size_t classes,
                       double signal, psbc_type type) {
    const size_t features =
        shape.height ? shape.height * shape.width * shape.channels : shape.width;
    void *values = memory_zeroed(rows * features, type_size(type));
    int32_t *labels = NEW(int32_t, rows);
    for (size_t i = 0; i < rows * features; i++) {
        const size_t label = i / features % classes;
        struct random pattern = random_branch((struct random){label}, i % features);
        const double value = floor(
            256 * (signal * random_uniform(&pattern) + (1 - signal) * random_uniform(random)));
        labels[i / features] = (int32_t)label;
        if (type == PSBC_UINT8) {
            ((uint8_t *)values)[i] = (uint8_t)value;
        } else {
            ((float *)values)[i] = (float)value;
        }
    }
    psbc_data *data = NULL;
    assert_ok(psbc_data_wrap(values, type, rows, features, &data));
    data->storage = values;
    assert_ok(psbc_data_set_labels(data, labels, NULL, classes));
    if (shape.height) {
        assert_ok(psbc_data_set_shape(data, shape.height, shape.width, shape.channels));
    }
    free(labels);
    return data;
}

struct subset all_rows(const psbc_data *data) {
    static uint32_t rows[4096];
    assert_true(data->rows <= COUNT_OF(rows));
    for (uint32_t i = 0; i < data->rows; i++) {
        rows[i] = i;
    }
    return (struct subset){data, rows, data->rows};
}

struct network *started_network(const psbc_data *data, psbc_options *options,
                                struct random *random) {
    struct network_config config = {.shape = data->schema->shape,
                                    .features = data->schema->features,
                                    .classes = data->class_count,
                                    .columns = schema_inputs(data->schema)};
    struct network *network = NULL;
    assert_ok(choose_settings(options, (struct shape){0}, PSBC_FLOAT32, &config.settings));
    assert_ok(resolve_auto(&config, data->rows, options));
    assert_ok(network_start(&config, all_rows(data), options, NULL, random, &network));
    psbc_options_free(options);
    return network;
}

psbc_model *trained_model(const psbc_data *data, psbc_options *options, const psbc_model *start) {
    psbc_model *model = NULL;
    assert_ok(psbc_train(data, options, start, &model));
    psbc_options_free(options);
    return model;
}

void perturb(struct network *network, struct random *random, double deviation) {
    for (size_t i = 0; i < network->weight_count; i++) {
        random_normals(random, &network->values[i], 1, network->values[i], deviation);
    }
    network->ops->prepare(network, true);
}

float *values_of(const struct network *network, const char *tensor) {
    assert_non_null(network_find(network, tensor));
    return network->values + network_find(network, tensor)->offset;
}

psbc_array *traced_fields(const struct network *network, const psbc_data *data, uint32_t row) {
    struct member member = {.network = (struct network *)network};
    struct committee committee = {.members = &member, .count = 1};
    const psbc_model model = {
        .schema = data->schema, .committees = &committee, .committee_count = 1};
    psbc_array *fields = NULL;
    assert_ok(psbc_fields(&model, 0, 0, data, row, &fields));
    return fields;
}

double accuracy_on(const psbc_model *model, const psbc_data *data) {
    psbc_predictor *predictor = NULL;
    int32_t *labels = NEW(int32_t, data->rows);
    assert_ok(psbc_predictor_new(model, 1, &predictor));
    assert_ok(psbc_predict(predictor, data, labels, NULL, NULL));
    double correct = 0;
    for (size_t i = 0; i < data->rows; i++) {
        correct += labels[i] == data->labels[i];
    }
    psbc_predictor_free(predictor);
    free(labels);
    return correct / (double)data->rows;
}

bool same_bytes(const psbc_model *a, const psbc_model *b) {
    void *bytes[2];
    size_t sizes[2];
    assert_ok(psbc_model_to_bytes(a, &bytes[0], &sizes[0]));
    assert_ok(psbc_model_to_bytes(b, &bytes[1], &sizes[1]));
    const bool same = sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0;
    free(bytes[0]);
    free(bytes[1]);
    return same;
}
