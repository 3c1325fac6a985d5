/* A committee's vote on up to TILE rows. */
#ifndef PSBC_LEARN_ENSEMBLE_VOTE_H
#define PSBC_LEARN_ENSEMBLE_VOTE_H

#include "learn/ensemble/committee.h"

struct vote {
    double margin, weight;
};

struct committee_output {
    float *work;
    float *outputs; /* [members][TILE][outputs] */
    struct vote *votes;
    /* The result. With two classes it is a margin, which is 0 or more for class 1. */
    size_t choices[TILE];
    double margins[TILE];
    double *scores, *probabilities; /* [TILE][classes], with more classes */
};

/* Takes room for the largest of the committees. */
void committee_output_build(struct committee_output *verdict, const struct committee *committees,
                            size_t count, struct arena *arena);
psbc_status committee_predict(struct committee_output *verdict, const struct committee *committee,
                              struct row_pointers rows);
/* Its second half: from the members' `outputs` to the result. */
void committee_vote(struct committee_output *verdict, const struct committee *committee,
                    size_t rows);

/* The weighted share of the subset that the committee gets wrong; wrong[count] may be NULL. */
psbc_status committee_error(const struct committee *committee, const struct problem *problem,
                            struct subset subset, bool *wrong, double *error);

size_t argmax(const double *scores, size_t count);

#endif
