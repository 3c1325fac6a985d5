/* Progress that any thread may add to. Only the thread that began it calls the user back. */
#ifndef PSBC_LEARN_THREADS_PROGRESS_H
#define PSBC_LEARN_THREADS_PROGRESS_H

#include "base/options/options.h"

#include <pthread.h>
#include <stdatomic.h>

struct progress {
    const psbc_options *options;
    const char *stage;
    double total, last_report;
    pthread_t owner;
    atomic_uint_least64_t done;
    atomic_bool cancelled;
};

void progress_begin(struct progress *progress, const psbc_options *options, const char *stage,
                    double total);
/* PSBC_CANCELLED, on every thread, once the user has cancelled. */
psbc_status progress_add(struct progress *progress, double amount);

#endif
