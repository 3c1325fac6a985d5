#include "learn/train/shards.h"

#include "learn/threads/jobs.h"
#include "learn/train/augment.h"
#include "model/loss.h"

#include <string.h>

enum { SLICE_SUMS = 2048 }; /* stay in the first cache while every shard is added to them */

struct sweep {
    struct shards *shards;
    struct window window;
    enum pass pass;
    struct random random;
    struct tally *tally;
};

void shards_build(struct shards *shards, size_t batch_size, size_t threads, psbc_type type,
                  struct arena *arena) {
    const struct network *network = shards->network;
    const size_t row_bytes = network->blueprint.features * type_size(type);
    shards->equal = size_min(size_max(batch_size / network->shard_rows, 1), MAX_EQUAL_SHARDS);
    shards->count = shards->equal + (shards->equal > 1 && network->tile == 1 ? HALVINGS : 0);
    shards->threads = size_min(threads, shards->equal);
    for (size_t i = 0; i < shards->count; i++) {
        shards->parts[i].sums = TAKE(arena, float, network->sum_count);
    }
    for (size_t i = 0; i < shards->threads; i++) {
        struct worker *worker = &shards->workers[i];
        for (enum pass pass = PASS_PREDICT; pass <= PASS_TRAIN; pass++) {
            worker->work[pass] = TAKE(arena, float, network->ops->work_size(network, pass));
        }
        worker->outputs = TAKE(arena, float, network->tile * network->outputs);
        worker->slopes = TAKE(arena, float, network->tile * network->outputs);
        worker->moved = TAKE(arena, char,
                             augments(&network->blueprint.settings) ? network->tile *row_bytes : 0);
    }
}

/* `at` is room for the rows' addresses. */
static struct batch batch_at(const struct sweep *sweep, const struct worker *worker, size_t first,
                             size_t count, const void *at[TILE + ROWS_AHEAD]) {
    const struct blueprint *blueprint = &sweep->shards->network->blueprint;
    const struct window *window = &sweep->window;
    struct random random = random_branch(sweep->random, first);
    struct batch batch = {window->staged ? *window->staged
                                         : sample_window(window->sample, first, count, at),
                          sweep->pass, (uint32_t)random_bits(&random), worker->work[sweep->pass]};
    if (sweep->pass == PASS_TRAIN && augments(&blueprint->settings)) {
        const size_t size = type_size(batch.rows.type);
        for (size_t i = 0; i < count; i++) {
            char *moved = worker->moved + i * blueprint->features * size;
            augment(blueprint, &random, size, at[i], moved);
            at[i] = moved;
        }
    } else if (window->in_range && !window->staged) {
        batch.rows.form = ROWS_IN_RANGE;
    }
    return batch;
}

static void pass_tile(const struct sweep *sweep, const struct worker *worker, size_t first,
                      size_t count, struct shard *shard) {
    const struct network *network = sweep->shards->network;
    const struct problem *problem = sweep->shards->problem;
    const uint32_t *rows = sweep->window.sample.rows + first;
    const void *at[TILE + ROWS_AHEAD];
    const struct batch batch = batch_at(sweep, worker, first, count, at);
    for (size_t i = 0; !sweep->window.staged && i < count; i++) {
        __builtin_prefetch(problem->labels + rows[i]);
    }
    network->ops->forward(network, &batch, worker->outputs);
    const size_t outputs = network->outputs;
    struct targets targets;
    struct tally tally = shard->tally;
    for (size_t i = 0; i < count; i++) {
        const size_t target = target_of(problem, rows[i]);
        const double weight = row_weight(problem, rows[i]) * sweep->shards->class_factors[target];
        /* A choice from a table, since a branch would often be guessed wrongly. */
        const double credit[2] = {0, weight};
        tally.weight += weight;
        tally.correct += credit[chosen_class(worker->outputs + i * outputs, outputs) == target];
        targets.classes[i] = target;
        targets.weights[i] = weight;
    }
    if (sweep->pass == PASS_TRAIN) {
        tally.loss += tile_loss(network, count, worker->outputs, &targets,
                                1 / (double)sweep->window.count, worker->slopes);
        memset(worker->slopes + count * outputs, 0,
               (network->tile - count) * outputs * sizeof(float));
        network->ops->backward(network, &batch, worker->slopes, shard->sums);
    }
    shard->tally = tally;
}

static size_t first_row_of(const struct shards *shards, size_t index, size_t rows) {
    const size_t last = size_min(index, shards->equal - 1);
    const size_t first = rows * last / shards->equal;
    return index == shards->count ? rows : rows - ((rows - first) >> (index - last));
}

static psbc_status pass_shard(void *context, size_t index, size_t worker) {
    const struct sweep *sweep = context;
    struct shards *shards = sweep->shards;
    struct shard *shard = &shards->parts[index];
    const size_t tile = shards->network->tile;
    const struct window *window = &sweep->window;
    /* The first shard carries the tally on, so that cutting the rows into windows changes no sum.
     */
    shard->tally = index == 0 ? *sweep->tally : (struct tally){0};
    if (sweep->pass == PASS_TRAIN) {
        memset(shard->sums, 0, shards->network->sum_count * sizeof(float));
    }
    const size_t end = window->first + first_row_of(shards, index + 1, window->count);
    for (size_t at = window->first + first_row_of(shards, index, window->count); at < end;
         at += tile) {
        pass_tile(sweep, &shards->workers[worker], at, size_min(tile, end - at), shard);
    }
    return PSBC_OK;
}

static void run_sweep(struct sweep *sweep) {
    const struct shards *shards = sweep->shards;
    struct tally *tally = sweep->tally;
    (void)run_jobs(shards->count, shards->threads, pass_shard, sweep, NULL);
    *tally = shards->parts[0].tally;
    for (size_t i = 1; i < shards->count; i++) {
        tally->loss += shards->parts[i].tally.loss;
        tally->correct += shards->parts[i].tally.correct;
        tally->weight += shards->parts[i].tally.weight;
    }
}

/* Adds a slice of the other shards' sums to the first's. */
static psbc_status gather_slice(void *context, size_t slice, size_t worker) {
    (void)worker;
    const struct shards *shards = context;
    const size_t total = shards->network->sum_count;
    const size_t first = slice * SLICE_SUMS;
    for (size_t i = 1; i < shards->count; i++) {
        shards->network->kernels->add_scaled(size_min(SLICE_SUMS, total - first), 1,
                                             shards->parts[i].sums + first,
                                             shards->parts[0].sums + first);
    }
    return PSBC_OK;
}

float *shards_train(struct shards *shards, struct window window, struct random random,
                    struct tally *tally) {
    run_sweep(&(struct sweep){shards, window, PASS_TRAIN, random, tally});
    if (shards->count > 1) {
        (void)run_jobs(divide_up(shards->network->sum_count, SLICE_SUMS), shards->threads,
                       gather_slice, shards, NULL);
    }
    return shards->parts[0].sums;
}

void shards_score(struct shards *shards, struct window window, struct tally *tally) {
    run_sweep(&(struct sweep){shards, window, PASS_PREDICT, .tally = tally});
}
