/* One training run: the search, if one is asked for, and then every committee's final fit. */
#ifndef PSBC_LEARN_SEARCH_RUN_H
#define PSBC_LEARN_SEARCH_RUN_H

#include "psbc.h"

/* psbc_train() for data in which every row that has any weight has a label. */
psbc_status train_on_labels(const psbc_data *data, const psbc_options *options,
                            const psbc_model *start, psbc_model **model);

#endif
