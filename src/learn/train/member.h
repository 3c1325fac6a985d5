/* A trained network and the record of its training. */
#ifndef PSBC_LEARN_TRAIN_MEMBER_H
#define PSBC_LEARN_TRAIN_MEMBER_H

#include "model/network.h"

#include <stdlib.h>

/* The columns of the history. Their order is part of the model file's format. */
enum {
    HISTORY_LOSS,
    HISTORY_ACCURACY,
    HISTORY_VALIDATION, /* NaN without held-out rows */
    HISTORY_DT_U,
    HISTORY_DT_P,
    HISTORY_DIAMETER_U, /* NaN where the time steps are fixed */
    HISTORY_DIAMETER_P,
    HISTORY_COLUMNS
};

struct member {
    struct network *network;
    double vote_weight;
    double temperature;        /* divides the outputs, to calibrate the probabilities */
    size_t epochs, best_epoch; /* the network is that of best_epoch, counted from 1 */
    size_t held_out_rows;      /* that gave its held-out accuracy; 0 if that is not known */
    float *history;            /* [epochs][HISTORY_COLUMNS] */
    float *snapshots;          /* [epochs - first_snapshot][weight_count], or NULL */
    size_t first_snapshot;
};

/* Where the history has that of the best epoch; NULL if it has no such epoch. */
static inline float *member_held_out_accuracy(const struct member *member) {
    return member->best_epoch > 0
               ? member->history + (member->best_epoch - 1) * HISTORY_COLUMNS + HISTORY_VALIDATION
               : NULL;
}

/* Adds a line to the history, and any snapshot, for which there must be room. */
void member_record_epoch(struct member *member, double loss, double accuracy, double validation);
/* A copy without snapshots, whose network has another config; see network_copy(). */
psbc_status member_copy(const struct member *source, const struct network_config *config,
                        struct member *member);
void member_clear(struct member *member);

#endif
