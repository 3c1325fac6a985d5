/* psbc_fields() and psbc_stage_fields(): one row's fields, layer by layer. */
#include "kernels/float_mode.h"
#include "learn/ensemble/model.h"

#include <stdlib.h>

/* A NULL `stage` asks for them all. */
static psbc_status trace(const psbc_model *model, size_t committee, size_t member,
                         const psbc_data *data, size_t row, const size_t *stage,
                         psbc_array **fields) {
    const struct member *found = NULL;
    *fields = NULL;
    TRY(model_member(model, committee, member, &found));
    TRY(model_check_row(model, data, row));
    const struct network *network = found->network;
    if (stage && *stage >= network->stage_count) {
        return FAIL(PSBC_BAD_USAGE, "there is no stage %zu; the last is %zu", *stage,
                    network->stage_count - 1);
    }
    const size_t work_size = network->ops->work_size(network, PASS_TRACE);
    const size_t outputs = network->tile * network->outputs;
    float *work = NEW(float, work_size + outputs + model->schema->features);
    if (!work) {
        return OUT_OF_MEMORY();
    }
    const void *at[TILE + ROWS_AHEAD];
    float *values = work + work_size + outputs;
    row_expand(model->schema, data_row(data, row), data->type, values);
    for (size_t i = 0; i <= ROWS_AHEAD; i++) {
        at[i] = values;
    }
    const struct batch batch = {{at, 1, PSBC_FLOAT32, ROWS_RAW}, PASS_TRACE, .work = work};
    const uint64_t mode = float_mode_enter();
    network->ops->forward(network, &batch, work + work_size);
    float_mode_leave(mode);
    const psbc_status status = stage && network->ops->stage_fields
                                   ? network->ops->stage_fields(network, work, *stage, fields)
                                   : network->ops->fields(network, work, fields);
    free(work);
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
