/* Training on data with unlabelled rows. Each of those takes the class of its phase on the graph,
 * and an ordinary model is then fitted to all the rows. */
#ifndef PSBC_LEARN_UNLABELLED_GUESSED_LABELS_H
#define PSBC_LEARN_UNLABELLED_GUESSED_LABELS_H

#include "psbc.h"

psbc_status train_on_guessed_labels(const psbc_data *data, const psbc_options *options,
                                    psbc_model **model);

#endif
