/* How good a model is, and how far to trust a figure for that. */
#ifndef PSBC_CLI_OUTPUT_ESTIMATE_H
#define PSBC_CLI_OUTPUT_ESTIMATE_H

#include "command.h"
#include "output/table.h"

/* A row for each figure that an evaluation has, with its deviation unless those are NULL. */
void add_figures(struct table *table, const json_t *evaluation, const json_t *deviations);
/* Of labelled data's rows, leaving out the classes that the model lacks. */
double commonest_class_fraction(const psbc_model *model, const psbc_data *data);
/* Ends `train` with the accuracy on rows that were held out, or says that there is none. */
void tell_estimate(const struct invocation *call, const json_t *description, double commonest);
/* Follows that with the accuracy on each of the folders that lay beside the training part. */
void tell_other_parts(const struct invocation *call, const psbc_model *model, const json_t *paths);
/* If many of an evaluation's rows were trained on, a sentence that says so, to free(); else NULL.
 */
char *training_rows_warning(const json_t *evaluation);

#endif
