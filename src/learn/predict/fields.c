/* psbc_fields() and psbc_stage_fields(): one row's fields, layer by layer. */
#include "kernels/float_mode.h"
#include "learn/predict/predictor.h"

#include <stdlib.h>

/* A NULL `stage` asks for them all. */
static psbc_status trace_row(psbc_predictor *predictor, const struct network *network,
                             const psbc_data *data, size_t row, const size_t *stage,
                             psbc_array **fields) {
    const size_t work_size = network->ops->work_size(network, PASS_TRACE);
    float *work = NEW(float, work_size + network->tile * network->outputs);
    if (!work) {
        return OUT_OF_MEMORY();
    }
    const void *at[TILE + ROWS_AHEAD];
    for (size_t i = 0; i < COUNT_OF(at); i++) {
        at[i] = data_row(data, row);
    }
    const uint64_t mode = float_mode_enter();
    const struct batch batch = {
        predictor_take(predictor, 0, (struct row_pointers){at, 1, data->type, ROWS_RAW}, at),
        PASS_TRACE, .work = work};
    network->ops->forward(network, &batch, work + work_size);
    float_mode_leave(mode);
    const psbc_status status = stage && network->ops->stage_fields
                                   ? network->ops->stage_fields(network, work, *stage, fields)
                                   : network->ops->fields(network, work, fields);
    free(work);
    return status;
}

static psbc_status trace(const psbc_model *model, size_t committee, size_t member,
                         const psbc_data *data, size_t row, const size_t *stage,
                         psbc_array **fields) {
    const struct member *found = NULL;
    *fields = NULL;
    TRY(model_member(model, committee, member, &found));
    TRY(model_check_row(model, data, row));
    if (stage && *stage >= found->network->stage_count) {
        return FAIL(PSBC_BAD_USAGE, "there is no stage %zu; the last is %zu", *stage,
                    found->network->stage_count - 1);
    }
    psbc_predictor *predictor = NULL;
    TRY(psbc_predictor_new(model, 1, &predictor));
    const psbc_status status = trace_row(predictor, found->network, data, row, stage, fields);
    psbc_predictor_free(predictor);
    return status;
}

psbc_status psbc_fields(const psbc_model *model, size_t committee, size_t member,
                        const psbc_data *data, size_t row, psbc_array **fields) {
    return trace(model, committee, member, data, row, NULL, fields);
}

psbc_status psbc_stage_fields(const psbc_model *model, size_t committee, size_t member,
                              const psbc_data *data, size_t row, size_t stage,
                              psbc_array **fields) {
    return trace(model, committee, member, data, row, &stage, fields);
}

size_t psbc_model_stage_count(const psbc_model *model, size_t committee) {
    return committee < model->committee_count
               ? model->committees[committee].members->network->stage_count
               : 0;
}
