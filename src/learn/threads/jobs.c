#include "learn/threads/jobs.h"

#include "base/memory.h"
#include "kernels/float_mode.h"

#include <omp.h>
#include <string.h>
#include <time.h>

/* OpenMP's threads do not survive fork(), and a child that used them would wait for ever. */
static atomic_bool threads_are_lost;

static void lose_threads(void) {
    threads_are_lost = true;
}

static void watch_forks(void) {
    (void)pthread_atfork(NULL, NULL, lose_threads);
}

size_t thread_count(size_t option) {
    return option > 0 ? option : (size_t)omp_get_max_threads();
}

static pthread_mutex_t failure_lock = PTHREAD_MUTEX_INITIALIZER;

struct queue {
    size_t count;
    job_fn job;
    void *context;
    atomic_size_t next, running;
    size_t failed_job;
    psbc_status status;
    char *message;
};

static void work(struct queue *queue, size_t worker) {
    const uint64_t mode = float_mode_enter();
    queue->running++;
    for (size_t job = queue->next++; job < queue->count; job = queue->next++) {
        const psbc_status status = queue->job(queue->context, job, worker);
        if (status == PSBC_OK) {
            continue;
        }
        queue->next = queue->count;
        (void)pthread_mutex_lock(&failure_lock);
        if (job < queue->failed_job) {
            queue->failed_job = job;
            queue->status = status;
            memcpy(queue->message, psbc_last_error(), ERROR_CAPACITY);
        }
        (void)pthread_mutex_unlock(&failure_lock);
    }
    queue->running--;
    float_mode_leave(mode);
}

psbc_status run_jobs(size_t count, size_t threads, job_fn job, void *context,
                     struct progress *progress) {
    char message[ERROR_CAPACITY];
    struct queue queue = {count, job, context, 0, 0, SIZE_MAX, PSBC_OK, message};
    threads = threads_are_lost ? 1 : size_min(threads, count);
    if (threads <= 1) {
        work(&queue, 0);
        return queue.status;
    }
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, watch_forks);
#pragma omp parallel num_threads((int)threads)
    {
        work(&queue, (size_t)omp_get_thread_num());
        while (progress && omp_get_thread_num() == 0 && queue.running > 0) {
            (void)progress_add(progress, 0);
            (void)nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
        }
    }
    if (queue.status != PSBC_OK) {
        return FAIL(queue.status, "%s", message);
    }
    return progress ? progress_add(progress, 0) : PSBC_OK;
}
