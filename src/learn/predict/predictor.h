/* Working memory for prediction, buffers for each thread. */
#ifndef PSBC_LEARN_PREDICT_PREDICTOR_H
#define PSBC_LEARN_PREDICT_PREDICTOR_H

#include "learn/ensemble/model.h"
#include "learn/ensemble/vote.h"

struct thread_buffers {
    _Alignas(64) struct committee_output verdict;
    double *scores, *probabilities, *odds; /* [TILE][classes] */
};

struct psbc_predictor {
    const psbc_model *model;
    size_t threads;
    struct thread_buffers *buffers;
    void *memory;
};

/* one_vs_one.c: the pairs' joint verdict on the rows, in the buffers' scores and probabilities. */
psbc_status one_vs_one_predict(const psbc_model *model, struct thread_buffers *buffers,
                               struct row_pointers rows);

#endif
