/* A series, what each stretch of it counted for, and its fields at a few of its scales. All of
 * those would be far too many for a page. */
#include "failure.h"
#include "report/pack.h"
#include "report/report.h"
#include "values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The first 16 stages sense the series' values, at rising scales. */
enum { FIRST_GROUP = 16, STAGES_APART = 3, MAX_STEPS = 480, MAX_VALUES = 20000 };

static json_t *scale_entry(const psbc_array *fields, size_t own_length, float spacing) {
    const size_t length = psbc_array_shape(fields)[2], species = psbc_array_shape(fields)[3];
    const size_t steps = own_length < MAX_STEPS ? own_length : MAX_STEPS;
    const float *values = psbc_array_values(fields);
    float *line = allocate(steps * (1 + species), sizeof *line), *phases = line + steps;
    for (size_t i = 0; i < steps; i++) {
        const size_t step = i * own_length / steps;
        line[i] = values[step * species];
        for (size_t one = 0; one < species; one++) {
            phases[one * steps + i] = values[(length + step) * species + one];
        }
    }
    json_t *entry =
        json_pack("{sf so so}", "spacing", (double)spacing, "line", pack_values(line, steps),
                  "phases", pack_values(phases, steps * species));
    free(line);
    return entry;
}

static size_t channels_of(const struct classifier *classifier) {
    return (size_t)json_integer_value(
        json_array_get(json_object_get(classifier->schema, "shape"), 2));
}

/* Returns the row's values, and how many steps come before its padding. */
static float *series_at(const struct classifier *classifier, const psbc_data *data, size_t row,
                        size_t *length) {
    float *values = allocate(classifier->features, sizeof *values);
    require(psbc_data_row(data, row, values));
    size_t last = classifier->features - 1;
    while (last > 0 && isnan(values[last])) {
        last--;
    }
    *length = last / channels_of(classifier) + 1;
    return values;
}

void report_add_series(json_t *entry, const struct classifier *classifier, const psbc_data *data,
                       size_t row) {
    const size_t channels = channels_of(classifier);
    size_t length = 0;
    float *values = series_at(classifier, data, row, &length);
    const size_t most = MAX_VALUES / channels > MAX_STEPS ? MAX_STEPS : MAX_VALUES / channels;
    const size_t steps = length < most ? length : most;
    for (size_t i = 0; i < steps; i++) {
        memmove(values + i * channels, values + i * length / steps * channels,
                channels * sizeof *values);
    }
    if (steps > 0) {
        json_object_set_new(entry, "pixels", pack_values(values, steps * channels));
    }
    json_object_set_new(entry, "length", json_integer((json_int_t)length));
    free(values);
}

json_t *report_stretches(const struct classifier *classifier, const psbc_data *data, size_t row,
                         size_t label, size_t rival) {
    const size_t side = count_at(classifier->schema, "region_side") * channels_of(classifier);
    double *effects = allocate(classifier->features, sizeof *effects);
    require(psbc_explain(classifier->predictor, data, row, label, rival, effects));
    json_t *stretches = json_array();
    for (size_t first = 0; first < classifier->features; first += side) {
        double sum = 0;
        for (size_t f = first; f < first + side && f < classifier->features; f++) {
            sum += effects[f];
        }
        json_array_append_new(stretches, value_number(sum));
    }
    free(effects);
    return stretches;
}

json_t *report_scales(const struct classifier *classifier, const psbc_data *data, size_t row) {
    psbc_array *spacings = NULL;
    require(psbc_model_tensor(classifier->model, 0, 0, "spacing", &spacings));
    const float *spacing = psbc_array_values(spacings);
    size_t length = 0;
    free(series_at(classifier, data, row, &length));
    json_t *scales = json_array();
    for (size_t stage = 0; stage < FIRST_GROUP; stage += STAGES_APART) {
        if (stage == 0 || spacing[stage] > spacing[stage - STAGES_APART]) {
            psbc_array *fields = NULL;
            require(psbc_stage_fields(classifier->model, 0, 0, data, row, stage, &fields));
            json_array_append_new(scales, scale_entry(fields, length, spacing[stage]));
            psbc_array_free(fields);
        }
    }
    psbc_array_free(spacings);
    return scales;
}
