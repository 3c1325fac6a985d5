/* The training of one network, a step at a time. loop.h runs the loop. */
#ifndef PSBC_LEARN_TRAIN_TRAINER_H
#define PSBC_LEARN_TRAIN_TRAINER_H

#include "learn/threads/progress.h"
#include "learn/train/member.h"
#include "learn/train/optimizer.h"
#include "learn/train/shards.h"

struct fit {
    struct problem problem;
    struct subset subset;
    struct subset validation; /* for early stopping; if empty, option `validation` decides */
    struct network_config config;
    const psbc_options *options;
    const struct member *start;    /* or NULL */
    struct random random;          /* for the first weights */
    struct random row_random;      /* for which rows are held out, their order, and their noise */
    const struct network *sibling; /* as for network_start(), or NULL */
    size_t threads;
    struct progress *progress;
    double progress_fraction; /* of the progress */
};

/* Leaves a table's curves a knot at each end and one in the middle. */
static inline void straighten(struct fit *fit) {
    fit->config.settings.thresholds = 2;
    fit->sibling = NULL;
}

enum { STREAM_SPLIT, STREAM_WEIGHTS, STREAM_EPOCHS };

struct trainer {
    struct shards shards;
    struct fit fit;
    struct member *member; /* its owner frees what it holds, even after a failure */
    struct optimizer optimizer;
    struct loss_totals batches, scored; /* of this epoch: as it trained, and after it */
    double best_accuracy;
    size_t last_epoch;
    bool running, diverged;
    double *class_factors;
    float *best_values;
    void *memory; /* the caller frees it */
};

/* The rows that are scored after each epoch. The training rows are, only if early stopping needs
 * them. */
enum scored_rows { SCORE_NOTHING, SCORE_TRAINING, SCORE_VALIDATION };

static inline enum scored_rows scored_rows_of(const struct fit *fit) {
    if (fit->validation.count > 0) {
        return SCORE_VALIDATION;
    }
    return fit->config.settings.patience > 0 ? SCORE_TRAINING : SCORE_NOTHING;
}

static inline size_t batch_size_of(const struct fit *fit) {
    return size_min(fit->config.settings.batch_size, fit->subset.count);
}

/* The working memory of such a fit. The network may be an outline. */
size_t trainer_bytes(const struct fit *fit, struct network *network);
/* Gives the member its network, new or continued, and room for its history. A `sibling` is as for
 * network_start(). */
psbc_status member_begin(const struct fit *fit, const struct network *sibling,
                         struct member *member);
/* Set `fit` and `member` first. */
psbc_status trainer_begin(struct trainer *trainer, const struct network *sibling);
psbc_status trainer_step(struct trainer *trainer, struct row_range batch, struct random random);
/* Follows an epoch's steps, and the scoring into `scored` that scored_rows_of() asks for.
 * After the last epoch it restores the best one and clears `running`. */
psbc_status trainer_end_epoch(struct trainer *trainer);

#endif
