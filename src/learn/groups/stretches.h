/* In a log, one label lasts for a run of rows, and a row is much like its neighbours in time. */
#ifndef PSBC_LEARN_GROUPS_STRETCHES_H
#define PSBC_LEARN_GROUPS_STRETCHES_H

#include "base/options/options.h"
#include "model/subset.h"

/* If a table's labels come in runs along a clock, cuts it into stretches of time, sets
 * partners[row] to the first row of each, and says so. The subset is in the order of the file. */
psbc_status find_stretches(struct subset subset, const psbc_options *options, uint32_t *partners);

#endif
