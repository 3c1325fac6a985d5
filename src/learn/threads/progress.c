#include "learn/threads/progress.h"

#include <math.h>
#include <time.h>

#define UNIT 0x1p32
#define SECONDS_BETWEEN_REPORTS 0.05

static double seconds_now(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void progress_begin(struct progress *progress, const psbc_options *options, const char *stage,
                    double total) {
    *progress = (struct progress){options, stage, total, -INFINITY, pthread_self(), 0, false};
}

psbc_status progress_add(struct progress *progress, double amount) {
    const uint64_t units = (uint64_t)(amount * UNIT);
    const uint64_t done = atomic_fetch_add(&progress->done, units) + units;
    if (pthread_equal(progress->owner, pthread_self()) && !progress->cancelled &&
        seconds_now() > progress->last_report + SECONDS_BETWEEN_REPORTS) {
        progress->last_report = seconds_now();
        const double share = fmin(1, (double)done / UNIT / progress->total);
        progress->cancelled =
            options_progress(progress->options, progress->stage, share) != PSBC_OK;
    }
    return progress->cancelled ? FAIL(PSBC_CANCELLED, "cancelled") : PSBC_OK;
}
