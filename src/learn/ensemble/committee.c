#include "learn/ensemble/committee.h"

#include <stdlib.h>

psbc_status committee_allocate(struct committee *committee, size_t count) {
    committee->members = NEW(struct member, count);
    committee->count = committee->members ? count : 0;
    return committee->members ? PSBC_OK : OUT_OF_MEMORY();
}

void committee_clear(struct committee *committee) {
    for (size_t i = 0; i < committee->count; i++) {
        network_free(committee->members[i].network);
        free(committee->members[i].history);
        free(committee->members[i].snapshots);
    }
    free(committee->members);
    json_decref(committee->search);
    *committee = (struct committee){0};
}
