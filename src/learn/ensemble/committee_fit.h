/* The training of a committee's members: apart, or boosted. */
#ifndef PSBC_LEARN_ENSEMBLE_COMMITTEE_FIT_H
#define PSBC_LEARN_ENSEMBLE_COMMITTEE_FIT_H

#include "learn/ensemble/committee.h"
#include "learn/train/loop.h"

/* Boosted members depend on those before them, so they are all one part; otherwise each is one. */
size_t committee_parts(const struct settings *settings);
/* Parts may be fitted at the same time. fit->start, if any, is the earlier committee's members. */
psbc_status committee_fit_part(struct committee *committee, const struct fit *fit, size_t part);
/* Allocates and fits whole committees. Several must have one member each, and share
 * their minibatches. */
psbc_status committees_fit(struct committee *committees, const struct fit *fits, size_t count,
                           bool *diverged);

#endif
