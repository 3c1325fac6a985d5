#include "learn/train/member.h"

#include <string.h>

void member_record_epoch(struct member *member, double loss, double accuracy, double validation) {
    const struct network *network = member->network;
    const float record[HISTORY_COLUMNS] = {(float)loss,
                                           (float)accuracy,
                                           (float)validation,
                                           network->time_steps[0],
                                           network->time_steps[1],
                                           network->diameters[0],
                                           network->diameters[1]};
    memcpy(member->history + member->epochs * HISTORY_COLUMNS, record, sizeof record);
    if (member->snapshots) {
        memcpy(member->snapshots +
                   (member->epochs - member->first_snapshot) * network->weight_count,
               network->values, network->weight_count * sizeof(float));
    }
    member->epochs++;
}

psbc_status member_copy(const struct member *source, const struct network_config *config,
                        struct member *member) {
    *member = *source;
    member->network = NULL;
    member->snapshots = NULL;
    member->history = memory_copy(source->history, source->epochs * HISTORY_COLUMNS, sizeof(float));
    return member->history ? network_copy(source->network, *config, &member->network)
                           : OUT_OF_MEMORY();
}

void member_clear(struct member *member) {
    network_free(member->network);
    free(member->history);
    free(member->snapshots);
}
