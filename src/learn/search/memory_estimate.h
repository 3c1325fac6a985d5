/* Refuses a training run that cannot fit in memory, before it starts. */
#ifndef PSBC_LEARN_SEARCH_MEMORY_ESTIMATE_H
#define PSBC_LEARN_SEARCH_MEMORY_ESTIMATE_H

#include "learn/search/plan.h"

psbc_status check_job_memory(const struct plan *plan);

#endif
