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

/* How many rows of that type one thread takes at once. */
size_t predictor_tile(const psbc_predictor *predictor, psbc_type type);
/* Up to that many rows in a form that the networks take. It may overwrite their addresses, `at`. */
struct row_pointers predictor_take(const psbc_predictor *predictor, size_t worker,
                                   struct row_pointers rows, const void **at);
/* margins[rows] of one of the model's two-class committees, which are 0 or more for its class 1. */
psbc_status predict_margins(psbc_predictor *predictor, const struct committee *committee,
                            const void *values, psbc_type type, size_t rows, double *margins);

#endif
