#include "learn/predict/term_occlusion.h"

#include <stdlib.h>
#include <string.h>

bool has_column_terms(const struct committee *committee) {
    bool all = true;
    for (size_t m = 0; m < committee_networks(committee); m++) {
        all &= committee_at(committee, m)->network->term_width > 0;
    }
    return all;
}

/* Fills sums[1 + parts][term_width] as leads_by_terms() does its leads. One more row follows. */
static void sums_without_each(const struct network *network, const struct batch *batch,
                              const uint32_t *part_of, size_t parts, float *sums) {
    const size_t width = network->term_width;
    float *whole = sums + (1 + parts) * width;
    network->ops->column_terms(network, batch, &(struct terms){part_of, sums, whole});
    memset(sums, 0, width * sizeof *sums);
    for (float *own = sums; own < whole; own += width) {
        for (size_t i = 0; i < width; i++) {
            own[i] = whole[i] - own[i];
        }
    }
}

/* Votes on `count` rows of each member's sums, from `first` on. A member has `rows` of them. */
static void vote_on_sums(const struct committee *committee, struct committee_output *verdict,
                         const float *sums, size_t rows, size_t first, size_t count) {
    const struct batch batch = {{.count = count}, PASS_PREDICT, .work = verdict->work};
    for (size_t m = 0; m < committee_networks(committee); m++) {
        const struct network *network = committee_at(committee, m)->network;
        const float *own = sums + first * network->term_width;
        float *outputs = verdict->outputs + m * TILE * network->outputs;
        if (network->ops->forward_from_sums) {
            network->ops->forward_from_sums(network, &batch, own, outputs);
        } else {
            memcpy(outputs, own, count * network->outputs * sizeof *own);
        }
        sums += rows * network->term_width;
    }
    committee_vote(verdict, committee, count);
}

psbc_status leads_by_terms(struct contest contest, struct committee_output *verdict,
                           struct row_pointers row, const uint32_t *part_of, size_t parts,
                           double *leads) {
    const struct committee *committee = contest.committee;
    const size_t rows = parts + 2;
    size_t widths = 0;
    for (size_t m = 0; m < committee_networks(committee); m++) {
        widths += committee_at(committee, m)->network->term_width;
    }
    float *sums = NEW(float, size_product(rows, widths));
    if (!sums) {
        return OUT_OF_MEMORY();
    }
    const struct batch batch = {row, PASS_PREDICT, .work = verdict->work};
    for (size_t m = 0, at = 0; m < committee_networks(committee); m++) {
        const struct network *network = committee_at(committee, m)->network;
        sums_without_each(network, &batch, part_of, parts, sums + at);
        at += rows * network->term_width;
    }
    for (size_t first = 0; first <= parts; first += TILE) {
        const size_t count = size_min(TILE, parts + 1 - first);
        vote_on_sums(committee, verdict, sums, rows, first, count);
        for (size_t i = 0; i < count; i++) {
            leads[first + i] = contest_lead(contest, verdict, i);
        }
    }
    free(sums);
    return PSBC_OK;
}
