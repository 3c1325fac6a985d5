/* A model file, ready to predict: what predict, eval, explain and report all start from. */
#ifndef PSBC_CLI_CLASSIFIER_H
#define PSBC_CLI_CLASSIFIER_H

#include "command.h"

struct classifier {
    psbc_model *model;
    psbc_predictor *predictor;
    json_t *description;
    const json_t *schema;
    size_t classes, features;
    bool has_probabilities;
};

/* Loads the first operand, under --threads. */
struct classifier classifier_open(const struct invocation *call);
void classifier_close(struct classifier *classifier);

/* SIZE_MAX if the model has no such class. */
size_t classifier_find_class(const struct classifier *classifier, const char *name);
/* For each of the data's classes, its index in the model or SIZE_MAX; to free(). */
size_t *model_classes(const psbc_model *model, const psbc_data *data);
/* The class other than `label` with the highest of scores[classes]. */
size_t classifier_runner_up(const struct classifier *classifier, const double *scores,
                            size_t label);

/* Reads a whole file and says what it held. `model` is NULL for new training data. */
psbc_data *read_data(const struct invocation *call, const char *path, const psbc_model *model);
/* The name of the image file that a row came from, or NULL. */
const char *file_of_row(const psbc_data *data, size_t row);
/* A model for series comes with room for those in the data, whose path may be NULL. */
psbc_model *load_model(const struct invocation *call, const char *path, const char *data_path);

#endif
