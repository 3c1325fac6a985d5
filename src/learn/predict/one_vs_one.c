/* From the pairs' margins to a score for each class.
 *
 * Counted votes: a class scores its wins, and ties go to the larger sum of margins (`paper`) or of
 * probabilities (`additive`). Soft votes: the sum of margins, or the log of the probability.
 *
 * If pair (k, j) has the log-odds m_kj = ln(p_k / p_j), then p_k = 1 / (1 + sum_j exp(-m_kj)). The
 * pairs need not agree, so these are normalised. */
#include "learn/predict/predictor.h"

#include <math.h>
#include <string.h>

/* Beyond this a sum of odds could overflow, and no probability would change. */
#define LOG_ODDS_LIMIT 600.0

static void add_pair(const psbc_model *model, const struct committee *committee, struct lane *lane,
                     size_t count, bool with_odds) {
    const size_t classes = model->class_count;
    for (size_t i = 0; i < count; i++) {
        const size_t loser = i * classes + committee->pair[1 - lane->ballot.choices[i]];
        const size_t winner = i * classes + committee->pair[lane->ballot.choices[i]];
        double lead = fabs(lane->ballot.margins[i]);
        if (with_odds) {
            const double odds = exp(fmin(lead, LOG_ODDS_LIMIT));
            lane->odds[winner] += 1 / odds;
            lane->odds[loser] += odds;
            lead = odds / (1 + odds) - 0.5;
        }
        lane->scores[winner] += 1;
        lane->probabilities[winner] += lead; /* for now, the sum that settles ties */
        lane->probabilities[loser] -= lead;
    }
}

static void conclude(const psbc_model *model, double *scores, double *sums, const double *odds) {
    const bool soft = committee_blueprint(model->committees)->settings.vote == VOTE_SOFT;
    double total = 0;
    for (size_t k = 0; k < model->class_count; k++) {
        scores[k] = soft ? sums[k] : scores[k] + sums[k] / (3 * (1 + fabs(sums[k])));
        total += 1 / (1 + odds[k]);
    }
    for (size_t k = 0; model->kind == MODEL_ADDITIVE && k < model->class_count; k++) {
        sums[k] = 1 / (1 + odds[k]) / total;
        scores[k] = soft ? log(sums[k]) : scores[k];
    }
}

psbc_status poll_pairs(const psbc_model *model, struct lane *lane, struct rows rows) {
    const size_t classes = model->class_count;
    const size_t bytes = rows.count * classes * sizeof(double);
    memset(lane->scores, 0, bytes);
    memset(lane->probabilities, 0, bytes);
    memset(lane->odds, 0, bytes);
    for (size_t c = 0; c < model->committee_count; c++) {
        TRY(ballot_cast(&lane->ballot, &model->committees[c], rows));
        add_pair(model, &model->committees[c], lane, rows.count, model->kind == MODEL_ADDITIVE);
    }
    for (size_t at = 0; at < rows.count * classes; at += classes) {
        conclude(model, lane->scores + at, lane->probabilities + at, lane->odds + at);
    }
    return PSBC_OK;
}
