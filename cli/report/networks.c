#include "failure.h"
#include "report/pack.h"
#include "report/report.h"
#include "values.h"

enum { MAX_COMMITTEES = 120 };

/* A tensor that is past the budget is null. */
static json_t *tensors_of(const psbc_model *model, size_t committee, const json_t *listed,
                          size_t *budget) {
    json_t *tensors = json_object();
    for (size_t i = 0; i < json_array_size(listed); i++) {
        const char *name = text_at(json_array_get(listed, i), "name");
        if (lists("alpha phase coupling stencil", name)) {
            psbc_array *tensor = NULL;
            require(psbc_model_tensor(model, committee, 0, name, &tensor));
            json_t *packed = pack_array(tensor, budget);
            json_object_set_new(tensors, name, packed ? packed : json_null());
        }
    }
    return tensors;
}

void report_add_networks(json_t *content, const struct classifier *classifier) {
    const json_t *committees = json_object_get(classifier->description, "committees");
    json_t *networks = json_array(), *history = model_history(classifier->model), *epoch = NULL;
    size_t index = 0, budget = SECTION_BUDGET;
    for (index = 0; index < json_array_size(committees) && index < MAX_COMMITTEES; index++) {
        const json_t *listed = json_object_get(json_array_get(committees, index), "tensors");
        json_array_append_new(networks,
                              json_pack("{s[] so}", "history", "tensors",
                                        tensors_of(classifier->model, index, listed, &budget)));
    }
    json_array_foreach (history, index, epoch) {
        const json_t *network = json_array_get(networks, count_at(epoch, "committee"));
        if (network) {
            json_array_append(json_object_get(network, "history"), epoch);
        }
    }
    json_decref(history);
    json_object_set_new(content, "networks", networks);
}
