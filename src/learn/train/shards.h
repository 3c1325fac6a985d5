/* Passes of a network over some rows, in parallel. The rows are cut into shards by their number
 * alone and the shards are summed in order, so any number of threads gives the same bits. */
#ifndef PSBC_LEARN_TRAIN_SHARDS_H
#define PSBC_LEARN_TRAIN_SHARDS_H

#include "learn/train/problem.h"
#include "model/network.h"

/* Where single rows are worth a pass, the last of the equal shards is halved again and again. A
 * thread that is ahead then finds small ones left, and does not wait. */
enum { MAX_EQUAL_SHARDS = 16, HALVINGS = 3, MAX_SHARDS = MAX_EQUAL_SHARDS + HALVINGS };

/* Weighted sums over rows. */
struct loss_totals {
    double loss, correct, weight;
};

/* `count` rows of a subset, from `first` on. */
struct row_range {
    struct subset subset;
    size_t first, count;
    const struct row_pointers
        *staged;   /* the same rows already scaled, if they are one tile; or NULL */
    bool in_range; /* the network's scaling was fitted to them */
};

struct shard {
    _Alignas(64) struct loss_totals totals; /* a cache line apart from the next thread's */
    float *sums;
};

struct worker {
    float *work[2]; /* for PASS_PREDICT and PASS_TRAIN */
    float *outputs, *output_gradients;
    char *augmented; /* augmented rows */
};

struct shards {
    const struct network *network;
    const struct problem *problem;
    const double *class_factors;
    size_t equal, count, threads; /* the shards before and after the halving */
    float *bag_gradients;         /* of the latest batch, as struct batch has them */
    struct shard parts[MAX_SHARDS];
    struct worker workers[MAX_SHARDS];
};

/* Set the fields up to `class_factors` first. */
void shards_build(struct shards *shards, size_t batch_size, size_t threads, psbc_type type,
                  struct arena *arena);
/* Both add to the totals. Training returns the sums of the rows' mean loss. */
float *shards_train(struct shards *shards, struct row_range range, struct random random,
                    struct loss_totals *totals);
void shards_score(struct shards *shards, struct row_range range, struct loss_totals *totals);

#endif
