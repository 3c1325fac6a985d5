/* A column that by itself all but tells the label was often made from it, and will be absent or
 * different where predictions are needed. */
#ifndef PSBC_LEARN_SEARCH_LEAKS_H
#define PSBC_LEARN_SEARCH_LEAKS_H

#include "model/subset.h"

/* Gives notice of the first such column of a table. The subset's rows come class after class. */
psbc_status notice_leaks(struct subset subset, const psbc_options *options);

#endif
