/* The confusion matrix. It is worked with as its cells that are not 0, which are no more than the
 * rows, however many classes there are. */
#ifndef PSBC_LEARN_ASSESS_CONFUSION_H
#define PSBC_LEARN_ASSESS_CONFUSION_H

#include "base/json.h"

struct outcome {
    uint32_t label, guess;
};

/* A list of [true class, predicted class, rows], in that order. Sorts the outcomes. */
json_t *confusion_cells(struct outcome *outcomes, size_t count);
/* json_to_text() for figures that have `classes` and `confusion_cells`. It adds the whole matrix as
 * the last key, `confusion`, which is null for more than 4,096 classes. */
psbc_status confusion_to_text(json_t *figures, char **text);

#endif
