#include "learn/train/shards.h"

#include "learn/threads/jobs.h"
#include "learn/train/augment.h"
#include "model/bags.h"
#include "model/loss.h"

#include <math.h>
#include <string.h>

enum { SLICE_SUMS = 2048 }; /* stay in the first cache while every shard is added to them */

struct shard_pass {
    struct shards *shards;
    struct row_range range;
    enum pass pass;
    struct random random;
    struct loss_totals *totals;
};

void shards_build(struct shards *shards, size_t batch_size, size_t threads, psbc_type type,
                  struct arena *arena) {
    const struct network *network = shards->network;
    const size_t row_bytes = network->config.features * type_size(type);
    shards->equal = size_clamp(divide_up(batch_size, network->shard_rows), 1, MAX_EQUAL_SHARDS);
    const bool halves = shards->equal > 1 && network->tile == 1;
    const size_t shard_rows = size_max(batch_size / shards->equal, 1);
    shards->count =
        shards->equal + (halves ? size_min(HALVINGS, (size_t)log2((double)shard_rows)) : 0);
    shards->threads = size_min(threads, shards->equal);
    shards->bag_gradients = TAKE(arena, float, batch_size *bags_outputs(network->bags));
    for (size_t i = 0; i < shards->count; i++) {
        shards->parts[i].sums = shards->threads == 1 && i > 1
                                    ? shards->parts[1].sums
                                    : TAKE(arena, float, network->sum_count);
    }
    for (size_t i = 0; i < shards->threads; i++) {
        struct worker *worker = &shards->workers[i];
        for (enum pass pass = PASS_PREDICT; pass <= PASS_TRAIN; pass++) {
            worker->work[pass] = TAKE(arena, float, network->ops->work_size(network, pass));
        }
        worker->outputs = TAKE(arena, float, network->tile * network->outputs);
        worker->output_gradients = TAKE(arena, float, network->tile * network->outputs);
        worker->augmented =
            TAKE(arena, char, augments(&network->config.settings) ? network->tile *row_bytes : 0);
    }
}

/* `at` is room for the rows' addresses. */
static struct batch batch_at(const struct shard_pass *job, const struct worker *worker,
                             size_t first, size_t count, const void *at[TILE + ROWS_AHEAD]) {
    const struct network_config *config = &job->shards->network->config;
    const struct row_range *range = &job->range;
    struct random random = random_branch(job->random, first);
    struct batch batch = {
        range->staged ? *range->staged : subset_rows(range->subset, first, count, at), job->pass,
        (uint32_t)random_bits(&random), .work = worker->work[job->pass]};
    if (job->pass == PASS_TRAIN) {
        batch.bag_gradients = job->shards->bag_gradients +
                              (first - range->first) * bags_outputs(job->shards->network->bags);
    }
    if (job->pass == PASS_TRAIN && augments(&config->settings)) {
        const size_t size = type_size(batch.rows.type);
        for (size_t i = 0; i < count; i++) {
            char *augmented = worker->augmented + i * config->features * size;
            apply_move(config->shape, random_move(config, &random), size, at[i], augmented);
            at[i] = augmented;
        }
    } else if (range->in_range && !range->staged) {
        batch.rows.form = ROWS_IN_RANGE;
    }
    return batch;
}

/* Importance sampling. A row's error is the probability that it gives to the wrong classes. One
 * whose error is a fraction p of `skip_below` keeps its gradient with probability p, divided by p,
 * so the sum stays unbiased. The others get 0, which lets a network skip their backward pass. */
static void thin_out_easy_rows(const struct shard_pass *job, const struct targets *targets,
                               size_t first, size_t count, float *gradients) {
    const struct network *network = job->shards->network;
    struct random random = random_branch(random_branch(job->random, first), 0);
    for (size_t i = 0; i < count; i++, gradients += network->outputs) {
        double size = 0;
        for (size_t k = 0; k < network->outputs; k++) {
            size += fabsf(gradients[k]);
        }
        const double error = size / 2 * (double)job->range.count / targets->weights[i];
        const double chance = error / network->config.settings.skip_below;
        if (chance < 1) {
            const float factor = random_uniform(&random) < chance ? (float)(1 / chance) : 0;
            network->kernels->rescale(network->outputs, factor, 0, gradients, gradients);
        }
    }
}

static void pass_tile(const struct shard_pass *job, const struct worker *worker, size_t first,
                      size_t count, struct shard *shard) {
    const struct network *network = job->shards->network;
    const struct problem *problem = job->shards->problem;
    const uint32_t *rows = job->range.subset.rows + first;
    const void *at[TILE + ROWS_AHEAD];
    const struct batch batch = batch_at(job, worker, first, count, at);
    for (size_t i = 0; !job->range.staged && i < count; i++) {
        __builtin_prefetch(problem->labels + rows[i]);
    }
    network->ops->forward(network, &batch, worker->outputs);
    const size_t outputs = network->outputs;
    const struct settings *settings = &network->config.settings;
    struct targets targets;
    targets.smoothing = (float)settings->label_smoothing;
    struct loss_totals totals = shard->totals;
    for (size_t i = 0; i < count; i++) {
        const size_t target = target_of(problem, rows[i]);
        const double weight = loss_weight(problem, job->shards->class_factors, rows[i]);
        /* A choice from a table, since a branch would often be guessed wrongly. */
        const double credit[2] = {0, weight};
        totals.weight += weight;
        totals.correct += credit[predicted_class(worker->outputs + i * outputs, outputs) == target];
        targets.classes[i] = target;
        targets.weights[i] = weight;
    }
    if (job->pass == PASS_TRAIN) {
        totals.loss += settings->kind->loss(count, outputs, worker->outputs, &targets,
                                            1 / (double)job->range.count, worker->output_gradients);
        if (settings->skip_below > 0) {
            thin_out_easy_rows(job, &targets, first, count, worker->output_gradients);
        }
        memset(worker->output_gradients + count * outputs, 0,
               (network->tile - count) * outputs * sizeof(float));
        network->ops->backward(network, &batch, worker->output_gradients, shard->sums);
    }
    shard->totals = totals;
}

/* The equal shards take whole tiles. */
static size_t first_row_of(const struct shards *shards, size_t index, size_t rows) {
    const size_t last = size_min(index, shards->equal - 1);
    const size_t tile = shards->network->tile;
    const size_t first = divide_up(rows, tile) * last / shards->equal * tile;
    return index == shards->count ? rows : rows - ((rows - first) >> (index - last));
}

static psbc_status pass_shard(void *context, size_t index, size_t worker) {
    const struct shard_pass *job = context;
    struct shards *shards = job->shards;
    struct shard *shard = &shards->parts[index];
    const size_t tile = shards->network->tile;
    const struct row_range *range = &job->range;
    /* The first shard carries the totals on, so that cutting the rows into ranges changes no sum.
     */
    shard->totals = index == 0 ? *job->totals : (struct loss_totals){0};
    if (job->pass == PASS_TRAIN) {
        memset(shard->sums, 0, shards->network->sum_count * sizeof(float));
    }
    const size_t end = range->first + first_row_of(shards, index + 1, range->count);
    for (size_t at = range->first + first_row_of(shards, index, range->count); at < end;
         at += tile) {
        pass_tile(job, &shards->workers[worker], at, size_min(tile, end - at), shard);
    }
    /* A lone thread adds them at once, while they are in its cache. The order is the same. */
    if (job->pass == PASS_TRAIN && shards->threads == 1 && index > 0) {
        shards->network->kernels->add_scaled(shards->network->sum_count, 1, shard->sums,
                                             shards->parts[0].sums);
    }
    return PSBC_OK;
}

static void run_pass(struct shard_pass *job) {
    const struct shards *shards = job->shards;
    struct loss_totals *totals = job->totals;
    (void)run_jobs(shards->count, shards->threads, pass_shard, job, NULL);
    *totals = shards->parts[0].totals;
    for (size_t i = 1; i < shards->count; i++) {
        totals->loss += shards->parts[i].totals.loss;
        totals->correct += shards->parts[i].totals.correct;
        totals->weight += shards->parts[i].totals.weight;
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

float *shards_train(struct shards *shards, struct row_range range, struct random random,
                    struct loss_totals *totals) {
    run_pass(&(struct shard_pass){shards, range, PASS_TRAIN, random, totals});
    if (shards->threads > 1) {
        (void)run_jobs(divide_up(shards->network->sum_count, SLICE_SUMS), shards->threads,
                       gather_slice, shards, NULL);
    }
    return shards->parts[0].sums;
}

void shards_score(struct shards *shards, struct row_range range, struct loss_totals *totals) {
    run_pass(&(struct shard_pass){shards, range, PASS_PREDICT, .totals = totals});
}
