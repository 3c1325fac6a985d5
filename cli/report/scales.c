/* A series' fields at a few of its scales. All of them would be far too many for a page. */
#include "failure.h"
#include "report/pack.h"
#include "report/report.h"

#include <stdlib.h>

/* The first 16 stages sense the series' values, at rising scales. */
enum { FIRST_GROUP = 16, STAGES_APART = 3, MAX_STEPS = 480 };

static json_t *scale_entry(const psbc_array *fields, float spacing) {
    const size_t length = psbc_array_shape(fields)[2], species = psbc_array_shape(fields)[3];
    const size_t steps = length < MAX_STEPS ? length : MAX_STEPS;
    const float *values = psbc_array_values(fields);
    float *line = allocate(steps * (1 + species), sizeof *line), *phases = line + steps;
    for (size_t i = 0; i < steps; i++) {
        const size_t step = i * length / steps;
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

json_t *report_scales(const struct classifier *classifier, const psbc_data *data, size_t row) {
    psbc_array *spacings = NULL;
    require(psbc_model_tensor(classifier->model, 0, 0, "spacing", &spacings));
    const float *spacing = psbc_array_values(spacings);
    json_t *scales = json_array();
    for (size_t stage = 0; stage < FIRST_GROUP; stage += STAGES_APART) {
        if (stage == 0 || spacing[stage] > spacing[stage - STAGES_APART]) {
            psbc_array *fields = NULL;
            require(psbc_stage_fields(classifier->model, 0, 0, data, row, stage, &fields));
            json_array_append_new(scales, scale_entry(fields, spacing[stage]));
            psbc_array_free(fields);
        }
    }
    psbc_array_free(spacings);
    return scales;
}
