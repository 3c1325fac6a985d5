/* What the searches and final fits of one training run share. */
#ifndef PSBC_LEARN_SEARCH_PLAN_H
#define PSBC_LEARN_SEARCH_PLAN_H

#include "learn/ensemble/model.h"
#include "learn/search/grid.h"
#include "learn/threads/jobs.h"
#include "learn/train/trainer.h"

struct plan {
    const psbc_data *data;
    /* What `data` points to: the caller's, with its groups, and with values of its own in `storage`
     * if they had to be made dense or had glitches. */
    psbc_data view;
    uint32_t *groups;
    const psbc_options *options;
    const psbc_model *start; /* or NULL */
    psbc_model *model;
    struct settings settings; /* as given, before they are resolved */
    struct search_grid grid;  /* no points without a search */
    size_t *points;           /* [committees]: each one's winner */
    int32_t *labels;
    uint32_t *rows;     /* those with any weight, class after class */
    size_t *class_ends; /* [classes + 1] places in `rows` */
    struct progress progress;
    struct network *sibling; /* has the fixed tensors of every fit on all the rows, or is NULL */
    double decay;            /* the weight decay that pilots chose, or 0 */
    size_t fit_threads;      /* within one fit */
};

/* Every stream hangs from (seed, committee, purpose), so no result depends on the order of work. */
enum purpose {
    FOR_FINAL_FIT,
    FOR_FOLDS,
    FOR_SEARCH_FITS,
    FOR_SEARCH_ROWS,
    FOR_AUGMENTATION,
    FOR_DECAY
};
struct random plan_stream(size_t seed, size_t committee, enum purpose purpose);

/* Groups the rows by class. */
psbc_status plan_index(struct plan *plan);
/* A committee's resolved config at a grid point. */
psbc_status plan_config(const struct plan *plan, size_t committee, size_t point,
                        struct network_config *config);
/* Its final fit there. The caller frees `rows`. */
psbc_status plan_fit(struct plan *plan, size_t committee, size_t point, struct fit *fit,
                     uint32_t **rows);
/* Each job takes a thread, and any threads that are left over work within the jobs. */
size_t plan_threads_of_a_fit(const struct plan *plan, size_t jobs);
/* Runs jobs that each make a fit. */
psbc_status plan_run(struct plan *plan, const char *stage, size_t jobs, double total, job_fn job,
                     void *context);
void plan_clear(struct plan *plan);

#endif
