/* How a member's tensors are named in a model file. */
#ifndef PSBC_IO_MODEL_FILE_TENSORS_H
#define PSBC_IO_MODEL_FILE_TENSORS_H

#include "base/safetensors/safetensors.h"
#include "learn/train/member.h"

#include <stdio.h>

/* Lists the network's tensors and then the history, and returns their number. */
static inline size_t list_tensors(size_t committee, size_t index, const struct member *member,
                                  size_t history_shape[2], struct named_tensor *tensors) {
    const struct network *network = member->network;
    history_shape[0] = member->epochs;
    history_shape[1] = HISTORY_COLUMNS;
    for (size_t i = 0; i <= network->tensor_count; i++) {
        const struct tensor *own = i < network->tensor_count ? &network->tensors[i] : NULL;
        tensors[i] = own ? (struct named_tensor){"", own->rank, own->shape,
                                                 network->values + own->offset, NULL}
                         : (struct named_tensor){"", 2, history_shape, member->history, NULL};
        (void)snprintf(tensors[i].name, sizeof tensors[i].name, "committee%zu.member%zu.%s",
                       committee, index, own ? own->name : "history");
    }
    return network->tensor_count + 1;
}

#endif
