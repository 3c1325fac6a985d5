/* Predictions beside the truth, and the figures that follow. Every row counts once, whatever its
 * weight. */
#ifndef PSBC_LEARN_ASSESS_TALLY_H
#define PSBC_LEARN_ASSESS_TALLY_H

#include "learn/predict/predictor.h"

struct truth {
    struct subset subset;  /* with NULL rows for all of the data's, in order */
    const int32_t *labels; /* [data rows]: indices into `names` */
    char *const *names;
    size_t classes;
    const size_t *class_of; /* for each of the model's classes; NULL if they are `names` */
};

/* The object of psbc_evaluate(), without `confusion` and what is particular to a model. */
psbc_status tally_predictions(psbc_predictor *predictor, const struct truth *truth,
                              json_t **figures);

#endif
