/* Two rules for columns that the callers who hold arrays of their own must know too. */
#ifndef PSBC_DATA_INGEST_COLUMN_RULES_H
#define PSBC_DATA_INGEST_COLUMN_RULES_H

#include "data/source/request.h"

#include <math.h>
#include <string.h>

/* Whether float32 would leave under about a thousand steps between two different values. */
static inline bool is_too_fine_for_float(double least, double greatest) {
    return greatest > least && fabs(least) > 0x1p14 * (greatest - least);
}

/* Whether a table would get the model that looks up its categories and sparse entries: the default
 * one, with its embedding. The others pay for every feature in every row. */
static inline bool asks_for_look_ups(const struct read_request *request) {
    const char *model = request_text(request, OPTION_model);
    return (!model || strcmp(model, option_table[OPTION_model].default_text) == 0) &&
           request_value(request, OPTION_embedding) != 0;
}

#endif
