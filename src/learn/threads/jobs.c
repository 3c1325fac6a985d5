#include "learn/threads/jobs.h"

#include "base/memory.h"
#include "base/platform/platform.h"
#include "kernels/float_mode.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef _OPENMP
#include <omp.h>
#else /* every team is the calling thread alone */
#pragma GCC diagnostic ignored "-Wunknown-pragmas"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define omp_get_max_threads() 1
#define omp_get_thread_num() 0
#define omp_in_parallel() 0
#endif

static atomic_bool is_fork;

static void note_fork(void) {
    is_fork = true;
}

/* Runs when the library is loaded. Only the system can tell of a fork before that. */
__attribute__((constructor)) static void watch_forks(void) {
    is_fork = platform_reports_fork();
    (void)pthread_atfork(NULL, NULL, note_fork);
}

/* OpenMP counts the cores that the process may run on, but knows nothing of quotas. */
size_t thread_count(size_t option) {
    const size_t quota = getenv("OMP_NUM_THREADS") ? SIZE_MAX : platform_quota().cores;
    return option > 0 ? option : size_min((size_t)omp_get_max_threads(), quota);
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

/* The team has all the threads even for a few jobs: the others take the jobs' own jobs, and GNU
 * OpenMP would end them, only to start new ones for the next team. */
static void run_team(struct queue *queue, size_t threads, struct progress *progress) {
#pragma omp parallel num_threads((int)threads)
    {
        const size_t worker = (size_t)omp_get_thread_num();
        if (worker < queue->count) {
            work(queue, worker);
        }
        while (progress && worker == 0 && queue->running > 0) {
            (void)progress_add(progress, 0);
            (void)nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
        }
    }
}

/* If no other thread is free, this one does all the jobs, and its tasks find none left. */
static void share_with_team(struct queue *queue, size_t threads) {
    for (size_t worker = 1; worker < size_min(threads, queue->count); worker++) {
#pragma omp task firstprivate(queue, worker)
        work(queue, worker);
    }
    work(queue, 0);
#pragma omp taskwait
}

psbc_status run_jobs(size_t count, size_t threads, job_fn job, void *context,
                     struct progress *progress) {
    char message[ERROR_CAPACITY];
    struct queue queue = {count, job, context, 0, 0, SIZE_MAX, PSBC_OK, message};
    if (threads <= 1 || count <= 1) {
        work(&queue, 0);
        return queue.status;
    }
    if (omp_in_parallel()) {
        share_with_team(&queue, threads);
    } else if (is_fork) {
        /* GNU OpenMP keeps a pool of threads, which psbc or any other library may have started, and
         * waits for ever on those that a fork has lost. A nested team starts threads of its own. */
#pragma omp parallel num_threads(1)
        run_team(&queue, threads, progress);
    } else {
        run_team(&queue, threads, progress);
    }
    if (queue.status != PSBC_OK) {
        return FAIL(queue.status, "%s", message);
    }
    return progress ? progress_add(progress, 0) : PSBC_OK;
}
