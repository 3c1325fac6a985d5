/* The joint verdict of a pairwise model's committees. */
#ifndef PSBC_LEARN_PREDICT_ONE_VS_ONE_H
#define PSBC_LEARN_PREDICT_ONE_VS_ONE_H

#include "learn/ensemble/model.h"
#include "learn/ensemble/vote.h"
#include "pretrained/image_encoder.h"

/* What one thread needs to predict a tile of rows. */
struct thread_buffers {
    _Alignas(64) struct committee_output verdict;
    double *scores, *probabilities, *odds; /* [TILE][classes] */
    float *expanded;                       /* sparse rows, for networks that take none */
    struct encoder_work encoder;           /* if the model has one */
};

/* Fills the buffers' scores and probabilities. */
psbc_status one_vs_one_predict(const psbc_model *model, struct thread_buffers *buffers,
                               struct row_pointers rows);

#endif
