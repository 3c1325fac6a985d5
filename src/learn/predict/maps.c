#include "learn/predict/maps.h"

#include "kernels/float_mode.h"

#include <math.h>
#include <string.h>

/* The members count as they do in a soft vote. It leaves their verdict in the first thread's
 * buffers. */
static psbc_status fill_maps(psbc_predictor *predictor, const psbc_data *data, size_t row,
                             float *maps) {
    const struct committee *committee = predictor->model->committees;
    struct committee_output *verdict = &predictor->buffers->verdict;
    const void *at[1 + ROWS_AHEAD] = {data_row(data, row)};
    const struct row_pointers rows =
        predictor_take(predictor, 0, (struct row_pointers){at, 1, data->type, ROWS_RAW}, at);
    double votes = 0;
    for (size_t m = 0; m < committee->count; m++) {
        votes += committee->members[m].vote_weight;
    }
    for (size_t m = 0; m < committee->count; m++) {
        const struct member *member = &committee->members[m];
        const struct network *network = member->network;
        TRY(network_predict(network, rows, verdict->work,
                            verdict->outputs + m * TILE * network->outputs));
        network->ops->add_maps(network, verdict->work,
                               (float)(member->vote_weight / votes / member->temperature), maps);
    }
    committee_vote(verdict, committee, 1);
    return PSBC_OK;
}

psbc_status psbc_class_maps(psbc_predictor *predictor, const psbc_data *data, size_t row,
                            psbc_array **maps) {
    const psbc_model *model = predictor->model;
    const size_t side = committee_config(model->committees)->tokens.side;
    *maps = NULL;
    if (!model_has_maps(model)) {
        return FAIL(PSBC_BAD_USAGE, "only a model that was trained with {pretrained} has maps");
    }
    TRY(model_check_row(model, data, row));
    TRY(array_new(3, (size_t[]){model->class_count, side, side}, maps));
    const uint64_t mode = float_mode_enter();
    const psbc_status status = fill_maps(predictor, data, row, (*maps)->values);
    float_mode_leave(mode);
    if (status != PSBC_OK) {
        psbc_array_free(*maps);
        *maps = NULL;
    }
    return status;
}

/* The pixels along an axis that a site covers; at least one. */
static struct feature_run pixels_of(size_t site, size_t side, size_t length) {
    const size_t first = site * length / side;
    return (struct feature_run){first, size_max((site + 1) * length / side - first, 1)};
}

static void spread(double effect, struct shape shape, struct feature_run down,
                   struct feature_run across, double *effects) {
    const size_t count = across.count * shape.channels;
    for (size_t i = 0; i < down.count * count; i++) {
        effects[((down.first + i / count) * shape.width + across.first) * shape.channels +
                i % count] += effect / (double)(down.count * count);
    }
}

psbc_status effects_by_maps(psbc_predictor *predictor, const psbc_data *data, size_t row,
                            size_t label, size_t rival, double *effects) {
    const psbc_model *model = predictor->model;
    const struct shape shape = model->schema->shape;
    psbc_array *maps = NULL;
    TRY(psbc_class_maps(predictor, data, row, &maps));
    if (label == NOWHERE) {
        const struct committee_output *verdict = &predictor->buffers->verdict;
        label = verdict->choices[0];
        verdict->scores[label] = -INFINITY;
        rival = model->class_count == 2 ? 1 - label : argmax(verdict->scores, model->class_count);
    }
    const size_t side = maps->shape[1];
    memset(effects, 0, model->schema->features * sizeof *effects);
    for (size_t site = 0; site < side * side; site++) {
        spread(maps->values[label * side * side + site] - maps->values[rival * side * side + site],
               shape, pixels_of(site / side, side, shape.height),
               pixels_of(site % side, side, shape.width), effects);
    }
    psbc_array_free(maps);
    return PSBC_OK;
}
