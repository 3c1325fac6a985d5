#include "learn/ensemble/committee_fit.h"

#include "learn/ensemble/vote.h"
#include "learn/solve/solver.h"

#include <math.h>
#include <stdlib.h>

size_t committee_parts(const struct settings *settings) {
    return settings->vote == VOTE_BOOST ? 1 : settings->committee;
}

static struct fit numbered(const struct committee *committee, struct fit fit, size_t index) {
    fit.random = random_branch(fit.random, index);
    fit.row_random = random_branch(fit.row_random, index);
    fit.start = fit.start ? fit.start + index : NULL;
    fit.progress_fraction /= (double)committee->count;
    return fit;
}

static psbc_status fit_numbered(struct committee *committee, struct fit fit, size_t index) {
    fit = numbered(committee, fit, index);
    return (is_solved(&fit.config) ? solve_network : train_network)(&fit,
                                                                    &committee->members[index]);
}

/* AdaBoost, in its multi-class form SAMME: a member with weighted error e votes with weight
 * ln((1 - e) / e) + ln(classes - 1), and the rows that it got wrong gain that factor. */
static psbc_status reweight_rows(const struct fit *fit, struct member *member, float *weights,
                                 bool *wrong) {
    const struct subset subset = fit->subset;
    const struct committee alone = {.members = member, .count = 1};
    double error = 0;
    TRY(committee_error(&alone, &fit->problem, subset, wrong, &error));
    /* A faultless member is taken to have missed half a row, so that its vote is finite. */
    error = fmax(error, 0.5 / (double)(subset.count + 1));
    const double factor = fmax((1 - error) / error * (double)(fit->problem.classes - 1), 1);
    member->vote_weight = fmax(log(factor), 1e-9);
    for (size_t i = 0; i < subset.count; i++) {
        weights[subset.rows[i]] *= (float)((wrong[i] ? factor : 1) / (1 - error + error * factor));
    }
    return PSBC_OK;
}

static psbc_status boost(struct committee *committee, struct fit fit) {
    float *weights = NEW(float, fit.subset.data->rows);
    bool *wrong = NEW(bool, fit.subset.count);
    psbc_status status = weights && wrong ? PSBC_OK : OUT_OF_MEMORY();
    for (uint32_t row = 0; status == PSBC_OK && row < fit.subset.data->rows; row++) {
        weights[row] = (float)row_weight(&fit.problem, row);
    }
    fit.problem.weights = weights;
    for (size_t i = 0; status == PSBC_OK && i < committee->count; i++) {
        status = fit_numbered(committee, fit, i);
        if (fit.start && fit.subset.count == 0) {
            committee->members[i].vote_weight = fit.start[i].vote_weight; /* nothing has changed */
        } else if (status == PSBC_OK) {
            status = reweight_rows(&fit, &committee->members[i], weights, wrong);
        }
    }
    free(weights);
    free(wrong);
    return status;
}

psbc_status committee_fit_part(struct committee *committee, const struct fit *fit, size_t part) {
    return fit->config.settings.vote == VOTE_BOOST ? boost(committee, *fit)
                                                   : fit_numbered(committee, *fit, part);
}

static psbc_status fit_all_parts(struct committee *committee, const struct fit *fit,
                                 bool *diverged) {
    psbc_status status = PSBC_OK;
    for (size_t part = 0; status == PSBC_OK && part < committee_parts(&fit->config.settings);
         part++) {
        status = committee_fit_part(committee, fit, part);
    }
    *diverged = status == PSBC_DIVERGED;
    return *diverged ? PSBC_OK : status;
}

psbc_status committees_fit(struct committee *committees, const struct fit *fits, size_t count,
                           bool *diverged) {
    for (size_t i = 0; i < count; i++) {
        TRY(committee_allocate(&committees[i], fits[i].config.settings.committee));
    }
    if (count == 1) {
        return fit_all_parts(committees, fits, diverged);
    }
    struct trainer *trainers = NEW(struct trainer, count);
    if (!trainers) {
        return OUT_OF_MEMORY();
    }
    for (size_t i = 0; i < count; i++) {
        trainers[i].fit = numbered(&committees[i], fits[i], 0);
        trainers[i].member = committees[i].members;
    }
    const psbc_status status = train_networks(trainers, count);
    for (size_t i = 0; i < count; i++) {
        diverged[i] = trainers[i].diverged;
    }
    free(trainers);
    return status;
}
