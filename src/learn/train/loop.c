#include "learn/train/loop.h"

#include "learn/train/augment.h"

#include <stdlib.h>

struct cohort {
    struct trainer *trainers;
    size_t count;
    struct sample sample, watched;
    uint32_t *order;
    float *stage; /* room for a tile of scaled rows, or NULL if each fit reads the rows itself */
    const void *staged_at[TILE];
    struct rows staged;
};

bool cohort_suits(const struct settings *settings, size_t features) {
    enum { MOST_FEATURES = 4096 }; /* a tile of longer rows does not stay in the second cache */
    return features <= MOST_FEATURES && settings->model != MODEL_MIXTURE && settings->eps == 0 &&
           settings->layers <= POINTWISE_LAYERS && settings->batch_size <= TILE &&
           !augments(settings);
}

bool cohort_may_vary(enum option_id option) {
    static const enum option_id options[] = {
        OPTION_epochs, OPTION_optimizer,    OPTION_lr,         OPTION_lr_u,
        OPTION_lr_p,   OPTION_schedule,     OPTION_lr_decay,   OPTION_decay_every,
        OPTION_warmup, OPTION_weight_decay, OPTION_decay_unit, OPTION_label_smoothing};
    bool listed = false;
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        listed |= option == options[i];
    }
    return listed;
}

static bool any_running(const struct cohort *cohort) {
    bool running = false;
    for (size_t i = 0; i < cohort->count; i++) {
        running |= cohort->trainers[i].running;
    }
    return running;
}

static struct window load(struct cohort *cohort, struct sample sample, size_t first, size_t most,
                          bool are_training_rows) {
    struct window window = {sample, first, size_min(most, sample.count - first), NULL,
                            are_training_rows && !cohort->trainers->fit.start};
    if (cohort->stage) {
        const struct network *network = cohort->trainers->member->network;
        const void *at[TILE + ROWS_AHEAD];
        struct rows rows = sample_window(sample, first, window.count, at);
        rows.form = window.in_range ? ROWS_IN_RANGE : ROWS_RAW;
        network->kernels->pointwise_stage(network->affine, &rows, cohort->stage, cohort->staged_at);
        cohort->staged = (struct rows){cohort->staged_at, rows.count, rows.type, ROWS_STAGED};
        window.staged = &cohort->staged;
    }
    return window;
}

static psbc_status take_steps(struct cohort *cohort, struct random random) {
    const struct sample shuffled = {cohort->sample.data, cohort->order, cohort->sample.count};
    const size_t batch_size = batch_size_of(&cohort->trainers->fit);
    random_shuffle(&random, cohort->order, shuffled.count);
    for (size_t first = 0; first < shuffled.count; first += batch_size) {
        const struct window batch = load(cohort, shuffled, first, batch_size, true);
        for (size_t i = 0; i < cohort->count; i++) {
            struct trainer *trainer = &cohort->trainers[i];
            TRY(trainer->running ? trainer_step(trainer, batch, random) : PSBC_OK);
        }
    }
    return PSBC_OK;
}

/* The training rows are scored again only when early stopping watches them. */
static void score(struct cohort *cohort) {
    const bool validates = cohort->watched.count > 0;
    if (!validates && cohort->trainers->fit.blueprint.settings.patience == 0) {
        return;
    }
    const struct sample sample = validates ? cohort->watched : cohort->sample;
    const size_t most = cohort->stage ? TILE : sample.count;
    for (size_t first = 0; first < sample.count; first += most) {
        const struct window window = load(cohort, sample, first, most, !validates);
        for (size_t i = 0; i < cohort->count; i++) {
            struct trainer *trainer = &cohort->trainers[i];
            if (trainer->running) {
                shards_score(&trainer->shards, window, &trainer->scored);
            }
        }
    }
}

static psbc_status run_epochs(struct cohort *cohort) {
    const struct trainer *first = cohort->trainers;
    const struct random epochs = random_branch(first->fit.row_random, STREAM_EPOCHS);
    for (size_t epoch = first->member->epochs; any_running(cohort); epoch++) {
        TRY(take_steps(cohort, random_branch(epochs, epoch)));
        score(cohort);
        for (size_t i = 0; i < cohort->count; i++) {
            TRY(cohort->trainers[i].running ? trainer_end_epoch(&cohort->trainers[i]) : PSBC_OK);
        }
    }
    return PSBC_OK;
}

static psbc_status begin(struct cohort *cohort) {
    const struct member *first = cohort->trainers->member;
    for (size_t i = 0; i < cohort->count; i++) {
        cohort->trainers[i].fit.sample = cohort->sample;
        cohort->trainers[i].fit.watched = cohort->watched;
        TRY(trainer_begin(&cohort->trainers[i], i > 0 ? first->network : NULL));
    }
    const struct blueprint *blueprint = &first->network->blueprint;
    const bool stages =
        cohort->count > 1 && cohort_suits(&blueprint->settings, blueprint->features);
    cohort->order = memory_copy(cohort->sample.rows, cohort->sample.count, sizeof *cohort->order);
    cohort->stage = stages ? NEW(float, round_up(blueprint->features, PAD) * TILE) : NULL;
    return !cohort->order || (stages && !cohort->stage) ? OUT_OF_MEMORY() : PSBC_OK;
}

psbc_status fit_cohort(struct trainer *trainers, size_t count) {
    const struct fit *fit = &trainers->fit;
    const double share = fit->blueprint.settings.validation;
    struct split split = {NULL, fit->sample, fit->watched};
    if (fit->watched.count == 0 && share > 0) {
        TRY(split_share(&fit->problem, fit->sample, random_branch(fit->row_random, STREAM_SPLIT),
                        share, &split));
    }
    struct cohort cohort = {trainers, count, split.kept, .watched = split.held};
    psbc_status status = begin(&cohort);
    status = status ? status : run_epochs(&cohort);
    for (size_t i = 0; i < count; i++) {
        free(trainers[i].memory);
    }
    free(cohort.order);
    free(cohort.stage);
    free(split.rows);
    return status;
}

psbc_status fit_member(const struct fit *fit, struct member *member) {
    struct trainer trainer = {.fit = *fit, .member = member};
    TRY(fit_cohort(&trainer, 1));
    if (trainer.diverged) {
        return FAIL(PSBC_DIVERGED, "training diverged; lower --lr%s",
                    fit->blueprint.settings.theta > 0 ? ", --eps or --theta" : "");
    }
    return PSBC_OK;
}
