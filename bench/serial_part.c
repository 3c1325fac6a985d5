/* Trains on one core, and times the work that other cores could not share:
 *
 *     bench_serial_part DATA [OPTION=VALUE ...]
 *
 * It stands in for the library's jobs.c. Prints a JSON object of seconds. */
#include "base/memory.h"
#include "kernels/float_mode.h"
#include "learn/threads/jobs.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

/* The work is cut up as it would be for so many. */
enum { THREADS = 16 };

static double shared; /* spent in jobs that could run side by side within one fit */

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

size_t thread_count(size_t option) {
    (void)option;
    return THREADS;
}

psbc_status run_jobs(size_t count, size_t threads, job_fn job, void *context,
                     struct progress *progress) {
    const uint64_t mode = float_mode_enter();
    const double began = seconds();
    const double shared_before = shared;
    psbc_status status = PSBC_OK;
    for (size_t i = 0; status == PSBC_OK && i < count; i++) {
        status = job(context, i, 0);
    }
    float_mode_leave(mode);
    /* Only whole fits report progress. */
    if (count > 1 && threads > 1 && !progress) {
        shared = shared_before + seconds() - began;
    }
    return status;
}

static psbc_status measure(const char *path, const psbc_options *options) {
    psbc_data *data = NULL;
    psbc_model *model = NULL;
    TRY(psbc_data_read(path, options, NULL, &data));
    shared = 0;
    const double began = seconds();
    const psbc_status status = psbc_train(data, options, NULL, &model);
    const double work = seconds() - began;
    printf("{\"work\": %.6g, \"serial\": %.6g}\n", work, work - shared);
    psbc_model_free(model);
    psbc_data_free(data);
    return status;
}

int main(int count, char **words) {
    if (count < 2) {
        (void)fputs("usage: bench_serial_part DATA [OPTION=VALUE ...]\n", stderr);
        return 2;
    }
    psbc_options *options = NULL;
    psbc_status status = psbc_options_new(&options);
    for (int i = 2; status == PSBC_OK && i < count; i++) {
        char *value = words[i];
        const char *name = strsep(&value, "=");
        status = psbc_options_set(options, name, value ? value : "");
    }
    status = status ? status : measure(words[1], options);
    psbc_options_free(options);
    if (status != PSBC_OK) {
        (void)fprintf(stderr, "%s\n", psbc_last_error());
    }
    return status != PSBC_OK;
}
