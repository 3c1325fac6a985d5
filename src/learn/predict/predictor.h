/* Working memory for prediction, a lane for each thread. */
#ifndef PSBC_LEARN_PREDICT_PREDICTOR_H
#define PSBC_LEARN_PREDICT_PREDICTOR_H

#include "learn/ensemble/model.h"
#include "learn/ensemble/vote.h"

struct lane {
    _Alignas(64) struct ballot ballot;
    double *scores, *probabilities, *odds; /* [TILE][classes] */
};

struct psbc_predictor {
    const psbc_model *model;
    size_t threads;
    struct lane *lanes;
    void *memory;
};

/* one_vs_one.c: the pairs' joint verdict on the rows, in the lane's scores and probabilities. */
psbc_status poll_pairs(const psbc_model *model, struct lane *lane, struct rows rows);

#endif
