#include "learn/train/trainer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS_BETWEEN_REPORTS = 8 };

/* It follows the schedule, so that the statistics come to rest as the weights do. */
#define ADAPTATION_RATE 0.1

static psbc_status continue_from(const struct fit *fit, struct member *member) {
    member->epochs = member->first_snapshot = member->best_epoch = fit->start->best_epoch;
    memcpy(member->history, fit->start->history, member->epochs * HISTORY_COLUMNS * sizeof(float));
    return network_copy(fit->start->network, fit->config, &member->network);
}

psbc_status member_begin(const struct fit *fit, const struct network *sibling,
                         struct member *member) {
    const struct settings *settings = &fit->config.settings;
    const size_t earlier_epochs = fit->start ? fit->start->best_epoch : 0;
    member->vote_weight = 1;
    member->temperature = fit->start ? fit->start->temperature : 1;
    member->held_out_rows = fit->validation.count;
    member->history = NEW(float, (earlier_epochs + settings->epochs) * HISTORY_COLUMNS);
    if (!member->history) {
        return OUT_OF_MEMORY();
    }
    struct random random = random_branch(fit->random, STREAM_WEIGHTS);
    TRY(fit->start ? continue_from(fit, member)
                   : network_start(&fit->config, fit->subset, fit->options, sibling, &random,
                                   &member->network));
    if (settings->snapshots) {
        member->snapshots =
            NEW(float, size_product(settings->epochs, member->network->weight_count));
    }
    return settings->snapshots && !member->snapshots ? OUT_OF_MEMORY() : PSBC_OK;
}

static void take_arrays(struct trainer *trainer, struct arena *arena) {
    const struct fit *fit = &trainer->fit;
    const struct network *network = trainer->member->network;
    const bool restores = network->config.settings.patience > 0;
    trainer->class_factors = TAKE(arena, double, fit->problem.classes);
    trainer->best_values = TAKE(arena, float, restores ? network->value_count : 0);
    trainer->shards =
        (struct shards){network, &fit->problem, .class_factors = trainer->class_factors};
    shards_build(&trainer->shards, batch_size_of(fit), fit->threads, fit->subset.data->type, arena);
    optimizer_build(&trainer->optimizer, network, trainer->shards.threads, arena);
}

size_t trainer_bytes(const struct fit *fit, struct network *network) {
    struct member member = {.network = network};
    struct trainer trainer = {.fit = *fit, .member = &member};
    struct arena arena = {0};
    take_arrays(&trainer, &arena);
    return arena.used;
}

psbc_status trainer_begin(struct trainer *trainer, const struct network *sibling) {
    const struct fit *fit = &trainer->fit;
    const struct settings *settings = &fit->config.settings;
    TRY(member_begin(fit, sibling, trainer->member));
    if (fit->subset.count == 0) {
        return PSBC_OK; /* new rows need not have every pair of the classes */
    }
    TRY_TAKE(trainer->memory, take_arrays, trainer);
    trainer->optimizer.epoch_steps = divide_up(fit->subset.count, batch_size_of(fit));
    trainer->best_accuracy = -1;
    trainer->last_epoch = trainer->member->epochs + settings->epochs;
    trainer->running = true;
    return class_factors(&fit->problem, fit->subset, settings->class_weight,
                         trainer->class_factors);
}

static double progress_of_steps(const struct trainer *trainer, size_t steps) {
    const size_t planned = trainer->fit.config.settings.epochs * trainer->optimizer.epoch_steps;
    return trainer->fit.progress_fraction * (double)steps / (double)planned;
}

/* Each pass makes one more layer's statistics right. */
static void settle_statistics(struct trainer *trainer, struct row_range batch,
                              struct random random) {
    struct network *network = trainer->member->network;
    for (size_t pass = 0; pass < network->settling_passes; pass++) {
        network->ops->adapt(
            network, shards_train(&trainer->shards, batch, random, &(struct loss_totals){0}), 1);
        network->ops->prepare(network, true);
    }
}

psbc_status trainer_step(struct trainer *trainer, struct row_range batch, struct random random) {
    struct network *network = trainer->member->network;
    struct optimizer *optimizer = &trainer->optimizer;
    if (optimizer->step == 0 && !trainer->fit.start) {
        settle_statistics(trainer, batch, random);
    }
    float *sums = shards_train(&trainer->shards, batch, random, &trainer->batches);
    memset(optimizer->gradient, 0, network->gradient_count * sizeof(float));
    network->ops->finish_gradient(network, sums, optimizer->gradient);
    if (network->ops->adapt) {
        const double factor =
            schedule_factor(&network->config.settings, optimizer->step, optimizer->epoch_steps);
        network->ops->adapt(network, sums, (float)(ADAPTATION_RATE * factor));
    }
    if (network->bags) {
        const struct subset rows = {batch.subset.data, batch.subset.rows + batch.first,
                                    batch.count};
        optimizer_move_bags(optimizer, network, rows, trainer->shards.bag_gradients);
    }
    optimizer_step(optimizer, network);
    network->ops->prepare(network, true);
    if (optimizer->step % STEPS_BETWEEN_REPORTS != 0) {
        return PSBC_OK;
    }
    return progress_add(trainer->fit.progress, progress_of_steps(trainer, STEPS_BETWEEN_REPORTS));
}

static double accuracy_of(struct loss_totals totals) {
    return totals.weight > 0 ? totals.correct / totals.weight : 0;
}

static void record_epoch(const struct trainer *trainer) {
    const enum scored_rows scored = scored_rows_of(&trainer->fit);
    member_record_epoch(trainer->member, trainer->batches.loss / trainer->batches.weight,
                        accuracy_of(scored == SCORE_TRAINING ? trainer->scored : trainer->batches),
                        scored == SCORE_VALIDATION ? accuracy_of(trainer->scored) : NAN);
}

static psbc_status stop(struct trainer *trainer) {
    const size_t reported = trainer->optimizer.step / STEPS_BETWEEN_REPORTS * STEPS_BETWEEN_REPORTS;
    trainer->running = false;
    return progress_add(trainer->fit.progress, fmax(0, trainer->fit.progress_fraction -
                                                           progress_of_steps(trainer, reported)));
}

psbc_status trainer_end_epoch(struct trainer *trainer) {
    struct member *member = trainer->member;
    struct network *network = member->network;
    const size_t patience = network->config.settings.patience;
    const size_t bytes = network->value_count * sizeof(float);
    trainer->diverged = !isfinite(trainer->batches.loss) || !network_is_finite(network);
    if (trainer->diverged) {
        return stop(trainer);
    }
    record_epoch(trainer);
    if (patience == 0 || accuracy_of(trainer->scored) > trainer->best_accuracy) {
        trainer->best_accuracy = accuracy_of(trainer->scored);
        member->best_epoch = member->epochs;
        memcpy(trainer->best_values, network->values, patience > 0 ? bytes : 0);
    }
    trainer->batches = trainer->scored = (struct loss_totals){0};
    if (member->epochs < trainer->last_epoch &&
        member->epochs - member->best_epoch < size_max(patience, 1)) {
        return PSBC_OK;
    }
    if (member->best_epoch < member->epochs) {
        memcpy(network->values, trainer->best_values, bytes);
        network->ops->prepare(network, false);
    }
    return stop(trainer);
}
