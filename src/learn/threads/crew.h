/* The kernels and the threads that do some arithmetic. */
#ifndef PSBC_LEARN_THREADS_CREW_H
#define PSBC_LEARN_THREADS_CREW_H

#include "kernels/kernels.h"
#include "learn/threads/jobs.h"

struct crew {
    const struct kernels *kernels;
    size_t threads;
    struct progress *progress; /* only to be cancelled by */
};

/* A crew under the options, which may be NULL, for a stage whose progress goes from 0 to 1. */
psbc_status crew_begin(const psbc_options *options, const char *stage, struct progress *progress,
                       struct crew *crew);
/* The kernels' product, with its rows shared out. That changes no entry. */
void crew_multiply(struct crew crew, const struct product *product);

#endif
