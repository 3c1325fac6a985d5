#include "learn/ensemble/vote.h"

#include "model/loss.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void committee_output_build(struct committee_output *verdict, const struct committee *committees,
                            size_t count, struct arena *arena) {
    size_t work = 0;
    size_t members = 0;
    for (size_t c = 0; c < count; c++) {
        members = size_max(members, committee_networks(&committees[c]));
        for (size_t m = 0; m < committee_networks(&committees[c]); m++) {
            const struct network *network = committee_at(&committees[c], m)->network;
            work = size_max(work, network->ops->work_size(network, PASS_PREDICT));
        }
    }
    const size_t outputs = committees[0].members[0].network->outputs;
    verdict->work = TAKE(arena, float, work);
    verdict->outputs = TAKE(arena, float, members *TILE *outputs);
    verdict->votes = TAKE(arena, struct vote, members);
    verdict->scores = TAKE(arena, double, TILE *outputs);
    verdict->probabilities = TAKE(arena, double, TILE *outputs);
}

size_t argmax(const double *scores, size_t count) {
    size_t best = 0;
    for (size_t k = 1; k < count; k++) {
        best = scores[k] > scores[best] ? k : best;
    }
    return best;
}

/* The weighted median has the sign of the weighted majority. Where the vote is tied, it is the
 * mean of the two middle margins. */
static double median_of(const struct vote *sorted, size_t count, double total) {
    double below = 0;
    for (size_t m = 0; m + 1 < count; m++) {
        below += sorted[m].weight;
        if (2 * below >= total) {
            return 2 * below > total ? sorted[m].margin
                                     : (sorted[m].margin + sorted[m + 1].margin) / 2;
        }
    }
    return sorted[count - 1].margin;
}

static double joint_margin(struct committee_output *verdict, const struct committee *committee,
                           size_t row) {
    const size_t outputs = committee->members[0].network->outputs;
    const bool soft = committee_config(committee)->settings.vote == VOTE_SOFT;
    double total = 0;
    double sum = 0;
    for (size_t m = 0; m < committee->count; m++) {
        const float *output = verdict->outputs + (m * TILE + row) * outputs;
        const struct vote vote = {outputs == 1 ? output[0] : (double)output[1] - output[0],
                                  committee->members[m].vote_weight};
        total += vote.weight;
        sum += vote.weight * vote.margin;
        size_t at = m;
        for (; !soft && at > 0 && verdict->votes[at - 1].margin > vote.margin; at--) {
            verdict->votes[at] = verdict->votes[at - 1];
        }
        verdict->votes[at] = vote;
    }
    return soft ? sum / total : median_of(verdict->votes, committee->count, total);
}

/* Soft votes score a class by the log of its mean probability. Counted votes score it by its share
 * of them, and that probability only settles ties. */
static void joint_scores(struct committee_output *verdict, const struct committee *committee,
                         size_t row) {
    const size_t classes = committee->members[0].network->outputs;
    double *scores = verdict->scores + row * classes;
    double *probabilities =
        memset(verdict->probabilities + row * classes, 0, classes * sizeof(double));
    double total = 0;
    for (size_t m = 0; m < committee->count; m++) {
        const float *logits = verdict->outputs + (m * TILE + row) * classes;
        const double largest = logits[predicted_class(logits, classes)];
        double sum = 0;
        for (size_t k = 0; k < classes; k++) {
            sum += scores[k] = exp(logits[k] - largest);
        }
        for (size_t k = 0; k < classes; k++) {
            probabilities[k] += committee->members[m].vote_weight * scores[k] / sum;
        }
        total += committee->members[m].vote_weight;
    }
    const bool soft = committee_config(committee)->settings.vote == VOTE_SOFT;
    for (size_t k = 0; k < classes; k++) {
        probabilities[k] /= total;
        scores[k] = soft ? log(fmax(probabilities[k], DBL_MIN)) : 1e-6 * probabilities[k];
    }
    for (size_t m = 0; !soft && m < committee->count; m++) {
        scores[predicted_class(verdict->outputs + (m * TILE + row) * classes, classes)] +=
            committee->members[m].vote_weight / total;
    }
}

void committee_vote(struct committee_output *verdict, const struct committee *committee,
                    size_t rows) {
    const size_t outputs = committee->members[0].network->outputs;
    for (size_t m = 0; m < committee_networks(committee); m++) {
        const struct member *member = committee_at(committee, m);
        float *own = verdict->outputs + m * TILE * outputs;
        for (size_t i = 0; member->temperature != 1 && i < rows * outputs; i++) {
            own[i] = (float)(own[i] / member->temperature);
        }
    }
    const float *of_path = verdict->outputs + committee->count * TILE * outputs;
    const float share = (float)committee->linear.vote_weight;
    for (size_t m = 0; committee->linear.network && m < committee->count; m++) {
        float *own = verdict->outputs + m * TILE * outputs;
        for (size_t i = 0; i < rows * outputs; i++) {
            own[i] = (1 - share) * own[i] + share * of_path[i];
        }
    }
    for (size_t i = 0; i < rows; i++) {
        if (outputs <= 2) {
            verdict->margins[i] = joint_margin(verdict, committee, i);
            verdict->choices[i] = verdict->margins[i] >= 0;
        } else {
            joint_scores(verdict, committee, i);
            verdict->choices[i] = argmax(verdict->scores + i * outputs, outputs);
        }
    }
}

psbc_status committee_predict(struct committee_output *verdict, const struct committee *committee,
                              struct row_pointers rows) {
    for (size_t m = 0; m < committee_networks(committee); m++) {
        const struct network *network = committee_at(committee, m)->network;
        TRY(network_predict(network, rows, verdict->work,
                            verdict->outputs + m * TILE * network->outputs));
    }
    committee_vote(verdict, committee, rows.count);
    return PSBC_OK;
}

psbc_status committee_error(const struct committee *committee, const struct problem *problem,
                            struct subset subset, bool *wrong, double *error) {
    struct committee_output verdict;
    struct arena arena = {0};
    committee_output_build(&verdict, committee, 1, &arena);
    if (!arena_commit(&arena)) {
        return OUT_OF_MEMORY();
    }
    committee_output_build(&verdict, committee, 1, &arena);
    psbc_status status = PSBC_OK;
    double missed = 0;
    double total = 0;
    for (size_t first = 0; status == PSBC_OK && first < subset.count; first += TILE) {
        const void *at[TILE + ROWS_AHEAD];
        const struct row_pointers rows = subset_rows(subset, first, TILE, at);
        status = committee_predict(&verdict, committee, rows);
        for (size_t i = 0; status == PSBC_OK && i < rows.count; i++) {
            const uint32_t row = subset.rows[first + i];
            const bool miss = verdict.choices[i] != target_of(problem, row);
            missed += miss * row_weight(problem, row);
            total += row_weight(problem, row);
            if (wrong) {
                wrong[first + i] = miss;
            }
        }
    }
    free(arena.base);
    *error = total > 0 ? missed / total : 0;
    return status;
}
