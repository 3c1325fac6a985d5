/* The linear path: the paper's read-out of a table's first field, with no step in between. Each
 * feature outside a bag is a site, whose field is
 *
 *     u = clamp((value - min) / (max - min), 0, 1),    or `mean` where the value is missing.
 *
 * Tensor `sources` names those features. The logits are linear_readout.h's of these fields, plus
 * the sum of the bags (bags.h), which here have a weight for each class. */
#ifndef PSBC_MODEL_LINEAR_PATH_H
#define PSBC_MODEL_LINEAR_PATH_H

#include "model/network.h"

extern const struct network_ops linear_path_ops;

/* How many of a network's features are in none of its bags. */
size_t unbagged_features(const struct network *network);
/* The config of a path beside that network, which has the same bags. */
struct network_config linear_path_config(const struct network *beside);
/* Such a path with no weights yet, to serve as the sibling of fits. */
psbc_status linear_path_fit_fixed(const struct network *beside, struct subset subset,
                                  struct network **network);

/* Fills logits[term_width], and leaves the standardised fields in `work`. Returns the squared
 * length of those and the bags' amounts together. */
float linear_path_logits(const struct network *network, const void *row, psbc_type type,
                         float *work, float *logits);

#endif
