/* From the pairs' margins to a score for each class.
 *
 * Counted votes: a class scores its wins, and ties go to the larger sum of probabilities, or of
 * margins for a kind without them. Soft votes: the log of the probability, or the sum of margins.
 *
 * If pair (k, j) has the log-odds m_kj = ln(p_k / p_j), then p_k = 1 / (1 + sum_j exp(-m_kj)). The
 * pairs need not agree, so these are normalised. */
#include "learn/predict/one_vs_one.h"

#include <math.h>
#include <string.h>

/* Beyond this a sum of odds could overflow, and no probability would change. */
#define LOG_ODDS_LIMIT 600.0

static void add_pair(const psbc_model *model, const struct committee *committee,
                     struct thread_buffers *buffers, size_t count, bool with_odds) {
    const size_t classes = model->class_count;
    for (size_t i = 0; i < count; i++) {
        const size_t loser = i * classes + committee->pair[1 - buffers->verdict.choices[i]];
        const size_t winner = i * classes + committee->pair[buffers->verdict.choices[i]];
        double lead = fabs(buffers->verdict.margins[i]);
        if (with_odds) {
            const double odds = exp(fmin(lead, LOG_ODDS_LIMIT));
            buffers->odds[winner] += 1 / odds;
            buffers->odds[loser] += odds;
            lead = odds / (1 + odds) - 0.5;
        }
        buffers->scores[winner] += 1;
        buffers->probabilities[winner] += lead; /* for now, the sum that settles ties */
        buffers->probabilities[loser] -= lead;
    }
}

static void finish_scores(const psbc_model *model, double *scores, double *sums,
                          const double *odds) {
    const bool soft = committee_config(model->committees)->settings.vote == VOTE_SOFT;
    double total = 0;
    for (size_t k = 0; k < model->class_count; k++) {
        scores[k] = soft ? sums[k] : scores[k] + sums[k] / (3 * (1 + fabs(sums[k])));
        total += 1 / (1 + odds[k]);
    }
    for (size_t k = 0; model->kind->has_probabilities && k < model->class_count; k++) {
        sums[k] = 1 / (1 + odds[k]) / total;
        scores[k] = soft ? log(sums[k]) : scores[k];
    }
}

psbc_status one_vs_one_predict(const psbc_model *model, struct thread_buffers *buffers,
                               struct row_pointers rows) {
    const size_t classes = model->class_count;
    const size_t bytes = rows.count * classes * sizeof(double);
    memset(buffers->scores, 0, bytes);
    memset(buffers->probabilities, 0, bytes);
    memset(buffers->odds, 0, bytes);
    for (size_t c = 0; c < model->committee_count; c++) {
        TRY(committee_predict(&buffers->verdict, &model->committees[c], rows));
        add_pair(model, &model->committees[c], buffers, rows.count, model->kind->has_probabilities);
    }
    for (size_t at = 0; at < rows.count * classes; at += classes) {
        finish_scores(model, buffers->scores + at, buffers->probabilities + at, buffers->odds + at);
    }
    return PSBC_OK;
}
