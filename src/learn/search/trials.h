/* A trial fits networks to some of a committee's rows, so that the rest can judge its settings. The
 * grid search and the pilots that choose the augmentation and the weight decay are all trials. */
#ifndef PSBC_LEARN_SEARCH_TRIALS_H
#define PSBC_LEARN_SEARCH_TRIALS_H

#include "learn/search/plan.h"
#include "learn/train/split.h"

struct trial {
    struct fit fit; /* on the rows that the split keeps */
    struct split split;
    struct committee committee; /* once it is fitted */
};

struct trials {
    struct plan *plan;
    const char *stage; /* for progress */
    size_t count;
    size_t width; /* so many consecutive ones have one split, and may share their minibatches */
    /* Fills trials[width], from number `first` on. The first of them owns the split. */
    psbc_status (*pose)(void *context, size_t first, struct trial *trials);
    /* Either each committee is scored as soon as it is fitted, unless it diverges, and then
     * dropped; */
    psbc_status (*score)(void *context, size_t index, const struct trial *trial);
    /* or each trial is one pilot, which must not diverge, and stays here until trial_clear(). */
    struct trial *pilots;
    void *context;
};

/* A committee's final fit at a grid point, less the rows that are held out. */
psbc_status trial_begin(struct plan *plan, size_t committee, size_t point, struct holdout holdout,
                        struct trial *trial);
psbc_status trials_run(struct trials trials);
void trial_clear(struct trial *trial);

#endif
