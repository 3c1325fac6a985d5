/* A class whose rows have no weight, by their own weights or by option class_weight, is left out.
 */
#ifndef PSBC_LEARN_TRAIN_CLASS_WEIGHTS_H
#define PSBC_LEARN_TRAIN_CLASS_WEIGHTS_H

#include "base/options/options.h"
#include "data/data.h"

/* Views of data and options that do not mention such classes. Their rows stay, with a weight of 0
 * and the label 0. */
struct weighed {
    psbc_data data;
    psbc_options options;
    size_t *class_of; /* [data.class_count]: each one's number in the source */
    void *memory;     /* the caller frees it, after a failure too */
};

/* `data` has labels. `known` are the classes of a model that training continues from, if any. */
psbc_status leave_out_weightless(const psbc_data *data, const psbc_options *options,
                                 char *const *known, size_t known_count, struct weighed *weighed);

#endif
