/* psbc_train(). */
#include "base/error.h"
#include "base/message.h"
#include "data/data.h"
#include "learn/search/run.h"
#include "learn/unlabelled/guessed_labels.h"

psbc_status psbc_train(const psbc_data *data, const psbc_options *options, const psbc_model *start,
                       psbc_model **model) {
    *model = NULL;
    const size_t unlabelled = data_unlabelled_rows(data);
    if (unlabelled == data->rows || !data->labels) {
        return FAIL(PSBC_BAD_DATA, "there are no labelled rows to train on");
    }
    if (unlabelled > 0 && start) {
        return FAIL(PSBC_BAD_USAGE, "training cannot continue from a model with unlabelled rows");
    }
    return unlabelled > 0 ? train_on_guessed_labels(data, options, model)
                          : train_on_labels(data, options, start, model);
}
