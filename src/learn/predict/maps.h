/* Explanations by a network that knows what each of an image's sites adds to each class. */
#ifndef PSBC_LEARN_PREDICT_MAPS_H
#define PSBC_LEARN_PREDICT_MAPS_H

#include "learn/predict/predictor.h"

/* As psbc_explain(). A label of NOWHERE stands for the two leading classes. */
psbc_status effects_by_maps(psbc_predictor *predictor, const psbc_data *data, size_t row,
                            size_t label, size_t rival, double *effects);

#endif
