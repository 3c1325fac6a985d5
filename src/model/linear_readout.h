/* A read-out that is solved for, by ridge regression on standardised values:
 *
 *     logit_k = bias_k + sum_i weights_ki gain_i (value_i - centre_i)
 *
 * The weights are G (1 - 2P), with P a phase in [0, 1] and G the size of the largest. */
#ifndef PSBC_MODEL_LINEAR_READOUT_H
#define PSBC_MODEL_LINEAR_READOUT_H

#include "model/network.h"

enum { MOST_PARTS = 3 };

/* Logits are this times a regression's outputs, which brings the temperature into its range. */
#define LOGIT_SCALE 20.0F

struct linear_readout {
    size_t classes, width; /* width is a multiple of PAD */
    float *weights, *bias; /* tensors [classes][width] and [classes] */
    float *centre, *gain;  /* tensors [width] */
    float *ridge;          /* tensor [1]: the penalty that it was solved under */
    /* Where each run of values ends, of which there is one at first. Standardising gives them equal
     * shares of a row's squared length, but for the last of several, whose share the solver
     * chooses. */
    size_t part_ends[MOST_PARTS], part_count;
    bool is_standardised; /* the network sets `centre` and `gain` itself */
};

/* A network declares its trained tensors before its fixed ones, so there are two steps. */
void linear_readout_build(struct linear_readout *self, struct network *network, size_t width);
void linear_readout_declare_fixed(struct linear_readout *self, struct network *network);
void linear_readout_standardise(const struct linear_readout *self, float *values);
/* From standardised values. */
void linear_readout_forward(const struct network *network, const float *values, float *logits);
/* P, as [classes][1][1][width]. */
psbc_status linear_readout_phases(const struct network *network, psbc_array **phases);

#endif
