/* A series' fields as arrays: the diffused line that each species senses, and then the mean of its
 * phases about its thresholds. A stage is a family. Steps outside the series hold 1/2. */
#ifndef PSBC_MODEL_SERIES_SERIES_FIELDS_H
#define PSBC_MODEL_SERIES_SERIES_FIELDS_H

#include "model/network.h"

psbc_status series_fields(const struct network *network, const float *memory, psbc_array **fields);
psbc_status series_stage_fields(const struct network *network, const float *memory, size_t family,
                                psbc_array **fields);

#endif
