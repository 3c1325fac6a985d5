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

/* psbc_predict_rows(), for rows that some data holds, which may be encoded. */
psbc_status predict_rows(psbc_predictor *predictor, const void *values, psbc_type type, size_t rows,
                         int32_t *labels, double *scores, double *probabilities);

/* Fills outputs[subset][classes] with the scores, or else with the probabilities. */
psbc_status predict_subset(const psbc_model *model, size_t threads, struct subset subset,
                           bool wants_probabilities, float *outputs);

/* Two classes of the model, and the committee that decides between them. */
struct contest {
    const struct committee *committee;
    size_t label, rival;
};

/* Refuses classes that are the same, or not the model's. */
psbc_status contest_between(const psbc_model *model, size_t label, size_t rival,
                            struct contest *contest);
/* The lead of the label over the rival in one row of a verdict. */
double contest_lead(struct contest contest, const struct committee_output *verdict, size_t row);

/* leads[rows]: that of each row. */
psbc_status predict_leads(psbc_predictor *predictor, struct contest contest, const void *values,
                          psbc_type type, size_t rows, double *leads);

#endif
