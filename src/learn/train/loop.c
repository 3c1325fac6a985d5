#include "learn/train/loop.h"

#include "learn/train/calibration.h"
#include "learn/train/shared_batches.h"
#include "learn/train/split.h"

#include <stdlib.h>

struct training_loop {
    struct trainer *trainers;
    size_t count;
    struct subset subset, validation;
    uint32_t *order;
    float *stage; /* room for a tile of scaled rows, or NULL if each fit reads the rows itself */
    const void *staged_at[TILE];
    struct row_pointers staged;
};

static bool any_running(const struct training_loop *loop) {
    bool running = false;
    for (size_t i = 0; i < loop->count; i++) {
        running |= loop->trainers[i].running;
    }
    return running;
}

static struct row_range load(struct training_loop *loop, struct subset subset, size_t first,
                             size_t most, bool are_training_rows) {
    struct row_range range = {subset, first, size_min(most, subset.count - first), NULL,
                              are_training_rows && !loop->trainers->fit.start};
    if (loop->stage) {
        const struct network *network = loop->trainers->member->network;
        const void *at[TILE + ROWS_AHEAD];
        struct row_pointers rows = subset_rows(subset, first, range.count, at);
        rows.form = range.in_range ? ROWS_IN_RANGE : ROWS_RAW;
        network->kernels->pointwise_stage(network->affine, &rows, loop->stage, loop->staged_at);
        loop->staged = (struct row_pointers){loop->staged_at, rows.count, rows.type, ROWS_STAGED};
        range.staged = &loop->staged;
    }
    return range;
}

static psbc_status take_steps(struct training_loop *loop, struct random random) {
    const struct subset shuffled = {loop->subset.data, loop->order, loop->subset.count};
    const size_t batch_size = batch_size_of(&loop->trainers->fit);
    random_shuffle(&random, loop->order, shuffled.count);
    for (size_t first = 0; first < shuffled.count; first += batch_size) {
        const struct row_range batch = load(loop, shuffled, first, batch_size, true);
        for (size_t i = 0; i < loop->count; i++) {
            struct trainer *trainer = &loop->trainers[i];
            TRY(trainer->running ? trainer_step(trainer, batch, random) : PSBC_OK);
        }
    }
    return PSBC_OK;
}

static void score(struct training_loop *loop) {
    const enum scored_rows scored = scored_rows_of(&loop->trainers->fit);
    if (scored == SCORE_NOTHING) {
        return;
    }
    const bool validates = scored == SCORE_VALIDATION;
    const struct subset subset = validates ? loop->validation : loop->subset;
    const size_t most = loop->stage ? TILE : subset.count;
    for (size_t first = 0; first < subset.count; first += most) {
        const struct row_range range = load(loop, subset, first, most, !validates);
        for (size_t i = 0; i < loop->count; i++) {
            struct trainer *trainer = &loop->trainers[i];
            if (trainer->running) {
                shards_score(&trainer->shards, range, &trainer->scored);
            }
        }
    }
}

static psbc_status run_epochs(struct training_loop *loop) {
    const struct trainer *first = loop->trainers;
    const struct random epochs = random_branch(first->fit.row_random, STREAM_EPOCHS);
    for (size_t epoch = first->member->epochs; any_running(loop); epoch++) {
        TRY(take_steps(loop, random_branch(epochs, epoch)));
        score(loop);
        for (size_t i = 0; i < loop->count; i++) {
            TRY(loop->trainers[i].running ? trainer_end_epoch(&loop->trainers[i]) : PSBC_OK);
        }
    }
    return PSBC_OK;
}

static psbc_status begin(struct training_loop *loop) {
    const struct member *first = loop->trainers->member;
    for (size_t i = 0; i < loop->count; i++) {
        loop->trainers[i].fit.subset = loop->subset;
        loop->trainers[i].fit.validation = loop->validation;
        TRY(trainer_begin(&loop->trainers[i],
                          i > 0 ? first->network : loop->trainers->fit.sibling));
    }
    const struct network_config *config = &first->network->config;
    const bool stages = loop->count > 1 && can_share_batches(config);
    loop->order = memory_copy(loop->subset.rows, loop->subset.count, sizeof *loop->order);
    loop->stage = stages ? NEW(float, round_up(config->features, PAD) * TILE) : NULL;
    return !loop->order || (stages && !loop->stage) ? OUT_OF_MEMORY() : PSBC_OK;
}

psbc_status train_networks(struct trainer *trainers, size_t count) {
    const struct fit *fit = &trainers->fit;
    const struct settings *settings = &fit->config.settings;
    /* Rows that are held out for early stopping serve for the calibration too. */
    const bool validates = fit->validation.count > 0 || settings->validation > 0;
    const double share = validates ? settings->validation : settings->calibration;
    struct split split = {NULL, fit->subset, fit->validation};
    if (fit->validation.count == 0 && share > 0) {
        const struct holdout holdout = {random_branch(fit->row_random, STREAM_SPLIT),
                                        .fraction = share};
        TRY(split_rows(&fit->problem, fit->subset, holdout, &split));
    }
    struct training_loop loop = {trainers, count, split.kept,
                                 .validation = validates ? split.held : fit->validation};
    psbc_status status = begin(&loop);
    status = status ? status : run_epochs(&loop);
    for (size_t i = 0; i < count; i++) {
        if (status == PSBC_OK && settings->calibration > 0 && split.held.count > 0 &&
            !trainers[i].diverged) {
            status = calibrate(&trainers[i], split.held);
        }
        free(trainers[i].memory);
    }
    free(loop.order);
    free(loop.stage);
    free(split.rows);
    return status;
}

psbc_status train_network(const struct fit *fit, struct member *member) {
    struct trainer trainer = {.fit = *fit, .member = member};
    TRY(train_networks(&trainer, 1));
    if (trainer.diverged) {
        return FAIL(
            PSBC_DIVERGED, "training diverged; lower {lr}%s",
            phrase_spelled(fit->config.settings.theta > 0 ? ", {eps} or {theta}" : "").text);
    }
    return PSBC_OK;
}
