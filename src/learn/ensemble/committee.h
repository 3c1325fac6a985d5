/* Networks with the same settings that vote on one problem. */
#ifndef PSBC_LEARN_ENSEMBLE_COMMITTEE_H
#define PSBC_LEARN_ENSEMBLE_COMMITTEE_H

#include "learn/train/member.h"
#include "learn/train/problem.h"

struct committee {
    size_t pair[2]; /* the model's classes, if it decides between two */
    struct member *members;
    size_t count;
    /* Its network is NULL, or a linear path. The vote weight is then its share in the logits of
     * each member. */
    struct member linear;
    char *class_weight; /* the option that it was trained under, or NULL */
    json_t *search;     /* the grid search's table, or NULL */
};

static inline const struct network_config *committee_config(const struct committee *committee) {
    return &committee->members[0].network->config;
}

/* The members, and then any linear path. */
static inline size_t committee_networks(const struct committee *committee) {
    return committee->count + (committee->linear.network != NULL);
}

static inline const struct member *committee_at(const struct committee *committee, size_t index) {
    return index < committee->count ? &committee->members[index] : &committee->linear;
}

psbc_status committee_allocate(struct committee *committee, size_t count);
/* Copies the text, unless it is NULL or empty. */
psbc_status committee_keep_class_weight(struct committee *committee, const char *text);
void committee_clear(struct committee *committee);

#endif
