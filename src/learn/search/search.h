/* The grid search. */
#ifndef PSBC_LEARN_SEARCH_SEARCH_H
#define PSBC_LEARN_SEARCH_SEARCH_H

#include "learn/search/plan.h"

/* Fills the plan's `points` and each committee's table. */
psbc_status run_search(struct plan *plan);

#endif
