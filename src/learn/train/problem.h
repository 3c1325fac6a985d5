/* What one committee learns: a pair of classes, or all of them. */
#ifndef PSBC_LEARN_TRAIN_PROBLEM_H
#define PSBC_LEARN_TRAIN_PROBLEM_H

#include "model/subset.h"

struct problem {
    const int32_t *labels; /* [data rows], as the model numbers its classes */
    char *const *names;    /* of the model's classes */
    size_t name_count;
    size_t classes; /* 2 for a pair */
    size_t pair[2];
    const float *weights; /* [data rows], or NULL */
};

/* The label as the committee numbers it. */
static inline size_t target_of(const struct problem *problem, uint32_t row) {
    const size_t label = (size_t)problem->labels[row];
    return problem->classes == 2 ? label == problem->pair[1] : label;
}

static inline double row_weight(const struct problem *problem, uint32_t row) {
    return problem->weights ? problem->weights[row] : 1;
}

/* What a row counts for in the loss, under the factors of class_factors(). */
static inline double loss_weight(const struct problem *problem, const double *factors,
                                 uint32_t row) {
    return row_weight(problem, row) * factors[target_of(problem, row)];
}

/* The model's number for one of the committee's classes. */
static inline size_t class_of(const struct problem *problem, size_t target) {
    return problem->classes == 2 ? problem->pair[target] : target;
}

/* factors[classes] from option class_weight, scaled so that the subset's mean weight is 1. */
psbc_status class_factors(const struct problem *problem, struct subset subset, const char *option,
                          double *factors);

#endif
