/* Working memory for prediction. */
#ifndef PSBC_LEARN_PREDICT_PREDICTOR_H
#define PSBC_LEARN_PREDICT_PREDICTOR_H

#include "learn/predict/one_vs_one.h"

struct psbc_predictor {
    const psbc_model *model;
    size_t threads;
    struct thread_buffers *buffers;
    void *memory;
};

/* margins[rows] of one of the model's two-class committees, which are 0 or more for its class 1. */
psbc_status predict_margins(psbc_predictor *predictor, const struct committee *committee,
                            const void *values, psbc_type type, size_t rows, double *margins);

#endif
