/* Hiding each part of a row in turn, for networks whose columns meet only in a few sums. A part's
 * terms are taken out of those, so a part costs only the layers that follow, however wide the row
 * is. */
#ifndef PSBC_LEARN_PREDICT_TERM_OCCLUSION_H
#define PSBC_LEARN_PREDICT_TERM_OCCLUSION_H

#include "learn/predict/predictor.h"

bool has_column_terms(const struct committee *committee);
/* Fills leads[1 + parts]: of the one row as it is, and then without each part. `part_of` is as in
 * struct terms. */
psbc_status leads_by_terms(struct contest contest, struct committee_output *verdict,
                           struct row_pointers row, const uint32_t *part_of, size_t parts,
                           double *leads);

#endif
