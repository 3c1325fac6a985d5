#include "learn/ensemble/committee.h"

#include <stdlib.h>
#include <string.h>

psbc_status committee_allocate(struct committee *committee, size_t count) {
    committee->members = NEW(struct member, count);
    committee->count = committee->members ? count : 0;
    return committee->members ? PSBC_OK : OUT_OF_MEMORY();
}

psbc_status committee_keep_class_weight(struct committee *committee, const char *text) {
    if (!text || !*text) {
        return PSBC_OK;
    }
    committee->class_weight = strdup(text);
    return committee->class_weight ? PSBC_OK : OUT_OF_MEMORY();
}

void committee_clear(struct committee *committee) {
    for (size_t i = 0; i < committee->count; i++) {
        member_clear(&committee->members[i]);
    }
    member_clear(&committee->linear);
    free(committee->members);
    free(committee->class_weight);
    json_decref(committee->search);
    *committee = (struct committee){0};
}
