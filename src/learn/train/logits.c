#include "learn/train/logits.h"

#include "learn/threads/jobs.h"

#include <stdlib.h>

struct logit_job {
    const struct network *network;
    struct subset subset;
    const struct move *move;
    size_t work_size; /* in floats, for each thread: the network's, and then a moved image */
    float *work, *logits;
};

/* Images are moved one at a time. */
static size_t rows_in_job(const struct logit_job *job) {
    return job->move ? 1 : job->network->tile;
}

static psbc_status logits_of_tile(void *context, size_t tile, size_t worker) {
    const struct logit_job *job = context;
    const struct network *network = job->network;
    float *work = job->work + worker * job->work_size;
    const void *at[TILE + ROWS_AHEAD];
    const size_t row = tile * rows_in_job(job);
    const struct row_pointers rows = subset_rows(job->subset, row, rows_in_job(job), at);
    if (job->move) {
        float *moved = work + network->ops->work_size(network, PASS_PREDICT);
        apply_move(network->config.shape, *job->move, type_size(rows.type), at[0], moved);
        at[0] = moved;
    }
    return network_predict(network, rows, work, job->logits + row * network->outputs);
}

psbc_status subset_logits(const struct network *network, struct subset subset,
                          const struct move *move, size_t threads, float *logits) {
    const size_t work_size = round_up(network->ops->work_size(network, PASS_PREDICT) +
                                          (move ? network->config.features : 0),
                                      PAD);
    struct logit_job job = {
        network, subset, move, work_size, NEW(float, size_product(threads, work_size)), logits};
    const psbc_status status = job.work && job.logits
                                   ? run_jobs(divide_up(subset.count, rows_in_job(&job)), threads,
                                              logits_of_tile, &job, NULL)
                                   : OUT_OF_MEMORY();
    free(job.work);
    return status;
}
