#include "learn/search/trials.h"

#include "learn/ensemble/committee_fit.h"
#include "learn/train/shared_batches.h"

psbc_status trial_begin(struct plan *plan, size_t committee, size_t point, struct holdout holdout,
                        struct trial *trial) {
    uint32_t *rows = NULL;
    struct fit *fit = &trial->fit;
    psbc_status status = plan_fit(plan, committee, point, fit, &rows);
    status = status ? status : split_rows(&fit->problem, fit->subset, holdout, &trial->split);
    fit->subset = trial->split.kept;
    free(rows);
    return status;
}

static psbc_status run_pilot(void *context, size_t index, size_t worker) {
    (void)worker;
    const struct trials *trials = context;
    struct trial *pilot = &trials->pilots[index];
    TRY(trials->pose(trials->context, index, pilot));
    pilot->fit.threads = trials->plan->fit_threads;
    TRY(committee_allocate(&pilot->committee, 1));
    return train_network(&pilot->fit, pilot->committee.members);
}

static psbc_status fit_and_score(const struct trials *trials, size_t first, struct trial *posed,
                                 size_t count) {
    struct fit fits[MAX_SHARED_FITS];
    struct committee committees[MAX_SHARED_FITS] = {0};
    bool diverged[MAX_SHARED_FITS] = {0};
    for (size_t i = 0; i < count; i++) {
        fits[i] = posed[i].fit;
    }
    psbc_status status = committees_fit(committees, fits, count, diverged);
    for (size_t i = 0; i < count; i++) {
        posed[i].committee = committees[i];
        if (status == PSBC_OK && !diverged[i]) {
            status = trials->score(trials->context, first + i, &posed[i]);
        }
        committee_clear(&posed[i].committee);
    }
    return status;
}

static psbc_status run_committees(void *context, size_t job, size_t worker) {
    (void)worker;
    const struct trials *trials = context;
    const size_t first = job * trials->width;
    struct trial posed[MAX_SHARED_FITS] = {0};
    psbc_status status = trials->pose(trials->context, first, posed);
    const size_t together = status || can_share_batches(&posed->fit.config) ? trials->width : 1;
    for (size_t i = 0; status == PSBC_OK && i < trials->width; i += together) {
        status = fit_and_score(trials, first + i, posed + i, together);
    }
    trial_clear(posed);
    return status;
}

psbc_status trials_run(struct trials trials) {
    return plan_run(trials.plan, trials.stage, trials.count / trials.width, (double)trials.count,
                    trials.pilots ? run_pilot : run_committees, &trials);
}

void trial_clear(struct trial *trial) {
    committee_clear(&trial->committee);
    free(trial->split.rows);
    trial->split.rows = NULL;
}
