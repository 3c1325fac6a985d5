/* Networks with the same settings that vote on one problem. */
#ifndef PSBC_LEARN_ENSEMBLE_COMMITTEE_H
#define PSBC_LEARN_ENSEMBLE_COMMITTEE_H

#include "learn/train/loop.h"

struct committee {
    size_t pair[2]; /* the model's classes, if it decides between two */
    struct member *members;
    size_t count;
    json_t *search; /* the grid search's table, or NULL */
};

static inline const struct network_config *committee_config(const struct committee *committee) {
    return &committee->members[0].network->config;
}

psbc_status committee_allocate(struct committee *committee, size_t count);
/* Boosted members depend on those before them, so they are all one part; otherwise each is one. */
size_t committee_parts(const struct settings *settings);
/* Parts may be fitted at the same time. fit->start, if any, is the earlier committee's members. */
psbc_status committee_fit_part(struct committee *committee, const struct fit *fit, size_t part);
/* Allocates and fits whole committees. Several must have one member each, and are a cohort. */
psbc_status committees_fit(struct committee *committees, const struct fit *fits, size_t count,
                           bool *diverged);
void committee_clear(struct committee *committee);

#endif
